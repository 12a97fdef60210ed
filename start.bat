@echo off
rem Double-click this on Windows to open Surrogate Lab. It finds a Python and runs start.py with it.
setlocal
if not exist "%~dp0start.py" goto unpack

rem Each is tried out, since "python" may be only a link to the Microsoft Store.
call :try py -3.13
if %errorlevel% equ 0 goto run
call :try py -3
if %errorlevel% equ 0 goto run
call :try python
if %errorlevel% equ 0 goto run
echo Surrogate Lab needs a 64-bit Python 3.11 or newer, and none was found.
echo Install Python 3.13 from https://www.python.org/downloads/ and open this file again.
goto stop

:try
set "interpreter=%*"
call %* -c "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)" <nul >nul 2>nul
exit /b %errorlevel%

:unpack
echo start.py is not beside this file. If this is a zip file, choose "Extract All" first.
goto stop

:run
call %interpreter% "%~dp0start.py" %*
if %errorlevel% equ 0 exit /b 0

:stop
echo.
pause
exit /b 1

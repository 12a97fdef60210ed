"""The one exception that bad input raises."""


class InputError(ValueError):
    """Bad data or settings. The message names the cause and what to do about it.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> try:
    ...     sc.fit([], "gaussian")
    ... except sc.InputError as error:
    ...     print(error)
    The data are empty: there are no numbers to analyse.
    """

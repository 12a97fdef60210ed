"""What version 1.0.0 offered. The record is never edited: a later release adds a file."""

import json
from pathlib import Path

RELEASED = json.loads(Path(__file__).with_name("version-1.json").read_text(encoding="utf-8"))

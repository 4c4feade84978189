"""Rewrites the tables of docs/validation.md. Give the folder of public data sets to include their rows."""

import sys
from pathlib import Path

from cracklife.validation.runner import gather
from cracklife.validation.summary import markdown_of

PAGE = Path(__file__).with_name("validation.md")
MARK = "<!-- Everything below is written by docs/make_validation_table.py. -->\n"

if __name__ == "__main__":
    findings = gather(Path(sys.argv[1]) if sys.argv[1:] else None)
    PAGE.write_text(f"{PAGE.read_text('utf-8').partition(MARK)[0]}{MARK}\n{markdown_of(findings)}", "utf-8")
    sys.exit(0 if findings.all_hold else 1)

"""`make test-manual`: every example of the README and the manual, with the slow ones.

`FLAGS=--update` rewrites the shown outputs from the real ones. Read the text around each change.
"""

import argparse
import sys
from pathlib import Path

from manual.examples import PAGES, run_page, update_page

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("pages", nargs="*", type=Path, default=PAGES, help="by default, all")
parser.add_argument("--update", action="store_true", help="rewrite the outputs that differ")
parser.add_argument("--quick", action="store_true", help="leave out the slow blocks")
arguments = parser.parse_args()

differences = 0
for page in arguments.pages:
    examples = run_page(page, slow=not arguments.quick)
    different = [example for example in examples if not example.holds]
    print(f"{page.name}: {len(different)} of {len(examples)} outputs differ", flush=True)
    if arguments.update:
        update_page(page, examples)
    else:
        differences += len(different)
        for example in different:
            print(example)
sys.exit(1 if differences else 0)

"""`python -m benchmarks [NAME ...]` measures, and rewrites the marked tables in docs/."""

import importlib
import sys

from benchmarks.tables import MARKED, PAGES

for page in PAGES:
    for marked in MARKED.finditer(page.read_text()):
        module, function = marked["module"], marked["function"]
        if sys.argv[1:] and not {module, f"{module}.{function}"} & set(sys.argv[1:]):
            continue
        try:
            figures = getattr(importlib.import_module(f"benchmarks.{module}"), function)()
        except FileNotFoundError as error:
            print(f"{module}.{function}: skipped, for want of {error.filename}")
            continue
        print(f"{module}.{function}\n\n{figures}\n", flush=True)
        page.write_text(
            page.read_text().replace(marked[0], f"{marked['opening']}{figures}\n<!-- end -->")
        )

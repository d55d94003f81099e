"""Time and memory of one SAFT-P state from 2 to 50 types. `--save` updates the site's data."""

import sys

import pandas as pd
from common import RESULTS, in_new_process

JOB = """
from common import many_types, seconds
from saftp import SAFTP
SAFTP(many_types(2)[0]).state([0.2, 0.2])
mixture, phi = many_types({count})
print(seconds(lambda: SAFTP(mixture, enumeration={enumeration}).state(phi), {repeats}, warm=False))
"""

if __name__ == "__main__":
    rows = []
    for method, counts in (
        ("ring trace", (2, 3, 5, 7, 10, 15, 20, 30, 40, 50)),
        ("enumeration", (2, 3, 5, 7, 10)),
    ):
        for count in counts:
            listed = method == "enumeration"
            (time,), memory = in_new_process(
                JOB.format(count=count, enumeration=listed, repeats=1 if listed else 2)
            )
            rows.append(
                {"method": method, "types": count, "seconds": round(time, 4), "MB": round(memory)}
            )
            print(f"{method:12} {count:3} types {time:8.3f} s {memory:6.0f} MB", flush=True)
    if "--save" in sys.argv:
        pd.DataFrame(rows).to_csv(RESULTS / "scaling.csv", index=False)

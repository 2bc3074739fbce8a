"""The script that wrote `archives/` and `results.json`, with release 2e889ee on PYTHONPATH.

They are never written again: they record what that release did, and later code must agree.
This is kept to show where they came from, and it refuses to replace them.
"""

import json
import sys

from measurements import EXAMPLES, MEASUREMENTS, RESULTS, Subject

import scenegraph as sg


def rounded(value):
    match value:
        case float():
            return round(value, 10) + 0.0
        case dict():
            return {key: rounded(each) for key, each in value.items()}
        case list() | tuple():
            return [rounded(each) for each in value]
    return value


def as_text(value, indent=""):
    """JSON with a line for each record, and for each row of numbers."""
    text, deeper = json.dumps(value), indent + " "
    if isinstance(value, list) and any(isinstance(each, dict | list) for each in value):
        lines = [deeper + as_text(each, deeper) for each in value]
    elif isinstance(value, dict) and len(text) > 250:
        lines = [f"{deeper}{json.dumps(k)}: {as_text(each, deeper)}" for k, each in value.items()]
    else:
        return text
    return f"{text[0]}\n" + ",\n".join(lines) + f"\n{indent}{text[-1]}"


if __name__ == "__main__":
    if RESULTS.exists():
        sys.exit(f"{RESULTS} records the release, and is never written again")
    results = {}
    for example in EXAMPLES:
        model = example.build()
        example.archive.parent.mkdir(exist_ok=True)
        sg.save(model, example.archive)
        subject = Subject(example, model)
        results[example.name] = {measure.__name__: measure(subject) for measure in MEASUREMENTS}
    RESULTS.write_text(as_text(rounded(results)) + "\n", encoding="utf-8")

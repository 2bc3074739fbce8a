"""A build sheet as HTML. Pictures are PNG data, with their balloons over them as SVG.

The page has no script, and its policy forbids any request. All of a user's text goes through
`_text`.
"""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from scenegraph.reports.bom_table import Bom
from scenegraph.support.messages import counted, listing, printable
from scenegraph.visual.balloons import Balloon
from scenegraph.visual.sheet.figure import BALLOON_RADIUS, PIXELS_PER_MM, Figure, Picture
from scenegraph.visual.sheet.plan import Need, Plan, Step

#: The most rows of the bill, and of a step's list.
MOST_ROWS = 500
#: A note names no more balloons than this.
_MOST_NAMED = 20

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
#: With these margins, both A4 and Letter have room for 182 × 251 mm.
_STYLE = """
@page { margin: 14mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }
body { font: 9.5pt/1.35 system-ui, sans-serif; color: #16191f; background: white;
  max-width: 182mm; margin: 0 auto; overflow-wrap: anywhere }
@media screen { body { padding: 10mm 4mm } }
h1 { font-size: 19pt; margin: 0 }
h2 { font-size: 12.5pt; margin: 0 0 2mm; break-after: avoid }
h2 small, .note { font-size: 9pt; font-weight: normal; color: #4a505a }
p { margin: 1.5mm 0 }
svg { display: block; max-width: 100%; height: auto; margin: 0 auto; break-inside: avoid }
figure { margin: 2mm 0 0; text-align: center }
img { width: 60mm; max-width: 100% }
svg text { font-weight: bold; text-anchor: middle; fill: #16191f }
.trails { stroke: #5a616c; stroke-width: 1.3; stroke-dasharray: 12 4 3 4; fill: none }
.halo { stroke: white; stroke-width: 4.5 }
.leader, .balloon { stroke: #16191f; stroke-width: 2; fill: white }
.tip { fill: #16191f; stroke: white; stroke-width: 1.5 }
table { width: 100%; border-collapse: collapse }
tr { break-inside: avoid }
th, td { text-align: left; padding: 0.7mm 1.5mm; border-bottom: 0.2mm solid #c9cdd3 }
th { font-size: 8pt; color: #4a505a; border-color: #16191f; white-space: nowrap }
td:first-child, td:last-child, .count { width: 1%; white-space: nowrap }
.count { text-align: right }
td small { display: block; color: #4a505a }
.label { display: inline-block; box-sizing: border-box; min-width: 5.2mm; padding: 0 0.6mm;
  font: bold 8.5pt/4.7mm system-ui, sans-serif; text-align: center; white-space: nowrap;
  border: 0.25mm solid; border-radius: 3mm }
.label.made { border-radius: 0 }
.tick { display: block; width: 3mm; height: 3mm; border: 0.25mm solid #4a505a }
.step { border-top: 0.4mm solid #16191f; margin-top: 5mm; padding-top: 2mm; break-inside: avoid }
.step > div { display: flex; gap: 3mm; align-items: start }
.step svg { flex: none; max-width: 64% }
.step > div > div { flex: 1 }
@media screen and (max-width: 600px) {
  .step > div { display: block } .step svg { max-width: 100% } }
"""
_TICK = '<td><span class="tick"></span></td>'


def omissions(bill: Bom, plan: Plan, too_large: int) -> list[str]:
    """What the page has no room for, in words. `too_large` counts the pictures not drawn."""
    left_out = []
    if len(bill) > MOST_ROWS:
        left_out.append(f"the last {counted(len(bill) - MOST_ROWS, 'row')} of the bill")
    if plan.left_out:
        assemblies = counted(len(plan.left_out), "sub-assembly", "sub-assemblies")
        left_out.append(f"the steps of {assemblies}: {listing(plan.left_out)}")
    if too_large:
        left_out.append(f"{counted(too_large, 'picture')} with too many triangles")
    return left_out


def html(bill: Bom, plan: Plan, figures: Sequence[Figure | None], left_out: list[str]) -> str:
    """The whole page. `figures` has the first picture, and then one for each step."""
    overview, *of_steps = figures
    facts = [counted(sum(row.quantity for row in bill), "part"), counted(len(bill), "kind")]
    if bill.mass is not None:
        facts.append(f"{bill.mass:,.0f} g" if bill.mass >= 100 else f"{bill.mass:.3g} g")
    if plan.steps:
        facts.append(counted(len(plan.steps), "step"))
    labels = [str(line + 1) for line in range(len(bill))]
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(bill.name)}: build sheet</title>",
        f'<link rel="icon" href="data:,">\n<style>{_STYLE}</style>\n</head>\n<body>',
        f'<section id="overview">\n<h1>{_text(bill.name)}</h1>',
        _note(" · ".join(facts)),
        *(f"<p><strong>Left out:</strong> {_text(each)}.</p>" for each in left_out),
        _picture(overview, labels, f"{bill.name}, exploded"),
        _unnumbered(overview, labels),
        "<h2>Bill of materials</h2>",
        _bill_table(bill),
        "</section>",
        *(_step(step, figure, bill) for step, figure in zip(plan.steps, of_steps, strict=True)),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, lines))


def _bill_table(bill: Bom) -> str:
    """The bill, without the columns that would be empty."""
    rows = bill[:MOST_ROWS]
    columns: dict[str, list[str | None]] = {
        "Name": [row.name for row in rows],
        "Part number": [row.part_number for row in rows],
        "Material": [row.material for row in rows],
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    body = (
        _row(str(line + 1), row.quantity, [_text(each[line] or "") for each in columns.values()])
        for line, row in enumerate(rows)
    )
    return _table(columns, body)


def _step(step: Step, figure: Figure | None, bill: Bom) -> str:
    stage, stages = step.stage
    title = f"Step {step.letter}: {_text(step.name)}"
    if step.copies > 1:
        title += f", make {step.copies:,}"
    if stages > 1:
        title += f" <small>({stage} of {stages})</small>"
    labels = [need.label for need in step.needs]
    remarks = [
        "Keep the fasteners loose: they hold parts that come later." if step.stays_loose else "",
        f"The quantities are for one of the {step.copies:,}." if step.copies > 1 else "",
        "What is pale is in place already." if step.built and figure else "",
    ]
    if len(step.needs) > MOST_ROWS:
        remarks.append(f"{len(step.needs) - MOST_ROWS:,} more rows are left out.")
    rows = (_need_row(need, bill) for need in step.needs[:MOST_ROWS])
    lines = [
        f'<section class="step" id="step-{step.letter}">\n<h2>{title}</h2>\n<div>',
        _picture(figure, labels, f"Step {step.letter}, exploded"),
        "<div>",
        _table(["Name"], rows),
        *map(_note, filter(None, remarks)),
        _unnumbered(figure, labels),
        _result(figure.result) if figure and figure.result else "",
        "</div>\n</div>\n</section>",
    ]
    return "\n".join(filter(None, lines))


def _need_row(need: Need, bill: Bom) -> str:
    if need.is_item:
        line = bill[int(need.label) - 1]
        detail = line.part_number or line.material or ""
    else:
        detail = f"from step {need.label}" if need.label else "an assembly with no step here"
    return _row(need.label, len(need.rows), [f"{_text(need.name)}<small>{_text(detail)}</small>"])


def _table(titles: Iterable[str], rows: Iterable[str]) -> str:
    heads = "".join(f"<th>{title}</th>" for title in titles)
    head = f'<thead><tr><th>Item</th><th class="count">Qty</th>{heads}<th></th></tr></thead>'
    return "\n".join([f"<table>{head}<tbody>", *rows, "</tbody></table>"])


def _row(label: str, quantity: int, cells: list[str]) -> str:
    """A table's row, from cells that are HTML already."""
    shape = "label" if label.isdigit() else "label made"
    start = (
        f'<td><span class="{shape}">{label or "–"}</span></td><td class="count">{quantity:,}</td>'
    )
    return f"<tr>{start}{''.join(f'<td>{cell}</td>' for cell in cells)}{_TICK}</tr>"


def _picture(figure: Figure | None, labels: list[str], description: str) -> str:
    """A figure as SVG. `labels` has the text of each subject's balloon."""
    if figure is None:
        return ""
    width, height = figure.picture.size
    trails = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*each.ravel()) for each in figure.trails)
    balloons = [(labels[n], each) for n, each in figure.balloons.items() if labels[n]]
    lines = [
        f'<svg viewBox="0 0 {width} {height}" width="{width / PIXELS_PER_MM:g}mm" role="img"',
        f' aria-label="{_text(description)}">',
        f'<image width="{width}" height="{height}" href="{_address(figure.picture)}"/>',
        f'<path class="trails" d="{trails}"/>',
        *(_leader(label, balloon) for label, balloon in balloons),
        *(_balloon(label, balloon) for label, balloon in balloons),
        "</svg>",
    ]
    return "\n".join(lines)


def _result(picture: Picture) -> str:
    image = f'<img src="{_address(picture)}" alt="The step, put together">'
    return f'<figure>{image}<figcaption class="note">Put together</figcaption></figure>'


def _address(picture: Picture) -> str:
    return f"data:image/png;base64,{base64.b64encode(picture.png).decode()}"


def _leader(label: str, balloon: Balloon) -> str:
    (x1, y1), (x2, y2) = balloon
    ends = f'x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}"'
    tip = f'<circle class="tip" data-label="{label}" cx="{x2:.1f}" cy="{y2:.1f}" r="4"/>'
    return f'<line class="halo" {ends}/><line class="leader" {ends}/>{tip}'


def _balloon(label: str, balloon: Balloon) -> str:
    """A circle for an item's number, or a square for a step's letter."""
    x, y = balloon.center
    if label.isdigit():
        shape = f'<circle class="balloon" cx="{x:.1f}" cy="{y:.1f}" r="{BALLOON_RADIUS:g}"/>'
    else:
        half = 0.8 * BALLOON_RADIUS  # so that its corners keep within its slot
        corner = f'x="{x - half:.1f}" y="{y - half:.1f}"'
        shape = f'<rect class="balloon" {corner} width="{2 * half:g}" height="{2 * half:g}"/>'
    size = BALLOON_RADIUS * min(1.15, 2.1 / len(label))
    return (
        f'{shape}<text x="{x:.1f}" y="{y + 0.36 * size:.1f}" font-size="{size:.1f}">{label}</text>'
    )


def _unnumbered(figure: Figure | None, labels: list[str]) -> str:
    """A note of the subjects that have no balloon, if any has none."""
    if figure is None:
        return ""
    missing = [label for n, label in enumerate(labels) if label and n not in figure.balloons]
    if not missing:
        return ""
    named = ", ".join(missing[:_MOST_NAMED])
    if len(missing) > _MOST_NAMED:
        named += f" and {len(missing) - _MOST_NAMED:,} more"
    return _note(f"No balloon, as out of sight or for lack of room: {named}.")


def _note(text: str) -> str:
    return f'<p class="note">{_text(text)}</p>'


def _text(text: str) -> str:
    """Any text as HTML that shows it, in an element or in an attribute."""
    return escape(printable(text))

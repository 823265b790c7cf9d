"""A figure at its printed size: the panels, with a title and legends above and a footnote below."""

from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from . import style
from .request import Request
from .text import shown, width_of, wrapped
from .values import COLUMN, PAGE

Entry = tuple[Artist, str]  # of a legend
MARGIN = 0.05  # inches
TITLE_SIZE, LEGEND_SIZE, NOTE_SIZE = 9.5, 8, 7
HANDLE, SPACING = 0.34, 0.16  # the inches that a legend's sample takes, and those between columns


def width_for(request: Request, wide: bool) -> float:
    return request.width or (PAGE if wide else COLUMN)


def new_figure(width: float, height: float) -> Figure:
    """The height is that of the panels; finish() adds what the text needs."""
    matplotlib.rcParams.update(style.SETTINGS)
    return Figure(figsize=(width, height), layout="constrained")


def panels(request: Request, count: int, least_width: float = 3, aspect: float = 0.75,
           **shared: bool) -> tuple[Figure, list[Axes]]:
    """In as many columns as fit. The aspect is a panel's height over its width, with its labels."""
    width = width_for(request, count > 1)
    rows = -(-count // max(1, int(width / least_width)))
    columns = -(-count // rows)
    figure = new_figure(width, rows * aspect * width / columns)
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for place in range(count, len(grid)):
        grid[place].remove()
        grid[place - columns].tick_params(labelbottom=True)
    return figure, grid[:count]


def columns_for(entries: Sequence[Entry], width: float) -> int:
    """The fewest that give the fewest rows. A legend fills them one after the other."""
    widths = [HANDLE + SPACING + max(width_of(line, LEGEND_SIZE) for line in label.split("\n"))
              for _, label in entries]
    for rows in range(1, len(widths)):
        columns = -(-len(widths) // rows)
        short, longer = divmod(len(widths), columns)
        starts = [column * short + min(column, longer) for column in range(columns + 1)]
        if sum(max(widths[a:b]) for a, b in zip(starts, starts[1:])) <= width + SPACING:
            return columns
    return 1


def add_legends(figure: Figure, groups: Sequence[Sequence[Entry]], width: float) -> list[Legend]:
    """Each group has rows of its own, unless all fit in one."""
    groups = [[(handle, wrapped(label, width - HANDLE, LEGEND_SIZE)) for handle, label in group]
              for group in groups if group]
    joined = [entry for group in groups for entry in group]
    if columns_for(joined, width) == len(joined):
        groups = [joined]
    legends = []
    for group in groups:
        # The labels are set afterwards, since legend() drops one that starts with _.
        legends.append(figure.legend([handle for handle, _ in group], ["label"] * len(group),
                                     loc="upper center", ncol=columns_for(group, width),
                                     borderpad=0, borderaxespad=0))
        for text, (_, label) in zip(legends[-1].get_texts(), group):
            text.set_text(label)
    return legends


def make_room(figure: Figure, above: list[Any], below: Any) -> None:
    """Stacks these over and under the panels, which keep their size."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    *heights, foot = [item.get_window_extent(renderer).height / figure.dpi + MARGIN if item else 0
                      for item in (*above, below)]
    body = figure.get_figheight()
    total = foot + body + sum(heights) + MARGIN
    figure.set_figheight(total)
    figure.set_layout_engine("constrained", rect=(0, foot / total, 1, body / total))
    for place, item in enumerate(above):
        position = (0.5, 1 - (MARGIN + sum(heights[:place])) / total)
        (item.set_bbox_to_anchor if isinstance(item, Legend) else item.set_position)(position)
    if below:
        below.set_position((MARGIN / figure.get_figwidth(), MARGIN / total))


def finish(figure: Figure, request: Request, title: str, notes: Sequence[str], *,
           conditions: str = "", legends: Sequence[Sequence[Entry]] = (),
           alert: str = "") -> Figure:
    """The conditions end our title, or else begin the footnote. No option removes an alert.
    Notes that begin a line come last."""
    notes = sorted(notes, key=lambda note: note.startswith("\n"))
    title += f", {conditions}" if conditions else ""
    figure.set_label(" ".join(" ".join([f"{title}.", *notes]).split()))
    if request.title is not None:
        title = shown(request.title)
        notes = [f"{conditions}.", *notes] if conditions else notes
    footnote = " ".join(notes) if request.footnote is None else shown(request.footnote)

    width = figure.get_figwidth() - 2 * MARGIN
    above = [figure.text(0, 0, wrapped(text, width, TITLE_SIZE), fontsize=TITLE_SIZE, color=colour,
                         ha="center", va="top")
             for text, colour in ((alert, "#B00000"), (title, "black")) if text]
    below = footnote and figure.text(0, 0, wrapped(footnote, width, NOTE_SIZE), color="0.2",
                                     fontsize=NOTE_SIZE, va="bottom")
    figure.set_dpi(request.dpi)  # Lines of text are measured in whole pixels.
    make_room(figure, above + add_legends(figure, legends, width), below)
    return figure

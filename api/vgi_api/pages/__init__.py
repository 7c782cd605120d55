"""The HTML pages that commands write, each as one file.

A written page is self-contained, prints well and fits a phone. List its blocks and write it::

    from vgi_api.charts import figures
    from vgi_api.pages.blocks import Heading, Paragraph, Plot, Table
    from vgi_api.pages.document import check_destination, write_page

    check_destination(path, inputs=files)  # before any slow work; write_page checks again
    with figures.new("wide") as (figure, axes):  # draw inside the `with`: it holds the style
        axes.plot(series.index, series["ghi"], color=figures.GROUND, label="Measured")
        axes.set(ylabel="GHI, W/m²", xlabel="Time, UTC")
        axes.legend()
    blocks = [
        Paragraph("The conclusion comes first."),
        Heading("Readings"),
        Plot(figure, caption="What to see in it.", alt="What it shows, for a screen reader."),
        Table(frame, caption="Scores by month.", formats={"RMSE, W/m²": ",.1f"}),
    ]
    write_page(path, f"Quality of {name}", blocks, simulated=False, credits=[...], inputs=files)

- Every string is plain text, in blocks and in figures: nothing needs escaping, and neither HTML
  nor mathtext is read. Write W/m² and Kₜ with Unicode.
- A `Plot` takes one figure or several. "half" figures sit two abreast on paper and stack on a
  phone, so prefer several of them to one figure of many axes; a "wide" one scrolls sideways there.
  A "large" one shrinks to fit, which suits a map, and leaves room for a "small" one beside it.
- Layers of many points are rasterised for you. Past about 100,000, draw counts instead
  (`pcolormesh` with `figures.DENSITY`): overplotted points hide where most of them are.
- Within `translation.written_in`, fixed text is translated for you. Pass text that holds a name
  or a figure through `translation.t`.
- Tables and plots are numbered. A table's index is not shown: `reset_index()` to keep it.
- `blocks` may be a generator; each figure is then freed once it is drawn.
- `figures` and `document` load matplotlib, so import them inside a command, not above it.
"""

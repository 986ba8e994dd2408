"""The plots' colours. Figures are drawn in the light ones, and an SVG carries the dark ones too."""

SURFACE = "#ffffff"
INK = "#16202c"
MUTED = "#566273"
GRID = "#e2e7ee"
WEEKEND = "#eff2f6"
TREND = "#3538a8"
DAILY = "#8591a2"
BARS = "#7093b8"
INCOMPLETE = "#c3d5e8"
MARKER = "#a3366f"
SPAN = "#f8e1ec"
ADJUSTED = "#b3500f"
# After the first, the hues of Okabe and Ito's colour-blind-safe set.
LINES = (TREND, "#d55e00", "#009e73", "#cc79a7", "#3a9fd8", "#b98a00", MUTED)

DARK = {
    SURFACE: "#171d26",
    INK: "#e8edf4",
    MUTED: "#a3afbf",
    GRID: "#2c3542",
    WEEKEND: "#202935",
    TREND: "#a5b0ff",
    DAILY: "#6f7c8e",
    BARS: "#5b7ea3",
    INCOMPLETE: "#364a61",
    MARKER: "#f08fc0",
    SPAN: "#35283a",
    ADJUSTED: "#f0a868",
    LINES[1]: "#ff9552",
    LINES[2]: "#3fcfa5",
    LINES[3]: "#e9a3c9",
    LINES[4]: "#6cc3f2",
    LINES[5]: "#ecd353",
}

# The colours above, and the tints that bands and the edges of lines need.
PNG_COLOURS = (
    *(SURFACE, INK, MUTED, GRID, WEEKEND, TREND, DAILY, BARS, INCOMPLETE, MARKER, SPAN, ADJUSTED),
    *("#d3d8df", "#cfcfea", "#b0b4d8", "#7779c4"),
)

# Opacities of a 95% band and of the band behind it.
BAND, FAINT_BAND = 0.24, 0.18

FONT_STACK = (
    "Inter,-apple-system,BlinkMacSystemFont,'Segoe UI',Roboto,'Helvetica Neue',Arial,"
    "'DejaVu Sans Condensed',sans-serif"
)

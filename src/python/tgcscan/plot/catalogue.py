"""The kinds of figure and their options, and the help text made from them."""

from collections.abc import Callable
from typing import NamedTuple

from . import values
from .failures import known
from .names import BASES


class Option(NamedTuple):
    field: str  # of Request
    placeholder: str  # empty for a flag
    parse: Callable[[str], object]
    help: str


class Kind(NamedTuple):
    files: str
    summary: str
    own_options: str
    example: str

    @property
    def options(self) -> list[str]:
        return [*self.own_options.split(), "--output", "--width", "--title", "--footnote", "--dpi"]


OPTIONS = {
    "--sqrt-s": Option("sqrt_s", "GEV", values.energy, "this energy (the nearest to 500)"),
    "--polarisation": Option("polarisation", "P", values.fraction,
                             "the beams with this P (the least polarised)"),
    "--beams": Option("beams", "P-/P+", values.beams, "these beams; or P-/P+/PT-/PT+"),
    "--basis": Option("basis", "NAME", lambda text: known(text.lower(), BASES, "basis"),
                      f"{', '.join(BASES)} (that of the scan, or lr)"),
    "--over": Option("over", "AXIS", lambda text: known(text, ["energy", "beams"], "axis"),
                     "energy, or beams (beams for a scan with --p-minus and --p-plus)"),
    "--class": Option("symmetry_class", "NAME", str, "only the symmetry class a, b, c or d"),
    "--log": Option("log", "", bool, "a logarithmic axis, for the small eigenvalues"),
    "--coupling": Option("coupling", "NAME", str,
                         "the error of this coupling or parameter (re_kappa_R, or the first)"),
    "--couplings": Option("couplings", "A,B", values.names,
                          "these couplings or parameters, one curve each"),
    "--mode": Option("mode", "N", lambda text: values.whole_number(text, 1, 28),
                     "the error of this eigenmode, in place of a coupling's"),
    "--alone": Option("alone", "", bool, "with the other couplings at zero, and not free"),
    "--value": Option("value", "X", values.number, "the size of the anomalous coupling (0.5)"),
    "--parameters": Option("parameters", "A,B", values.names,
                           "show only these; the others stay free"),
    "--labels": Option("labels", "A,B", values.labels, "one name for each result (its file's)"),
    "--confidence": Option("confidence", "X,Y", values.probabilities,
                           "the probabilities inside the contours (68.3%,95%)"),
    "--no-ideal": Option("no_ideal", "", bool, "leave out the errors with a perfect detector"),
    "--output": Option("output", "FIGURE", str, "a .png or .pdf file; replaced if it exists"),
    "--width": Option("width", "SIZE", values.width,
                      "column (8.6 cm), page (17.8 cm), or a length (by the number of panels)"),
    "--title": Option("title", "TEXT", values.Label, "another title, or '' for none"),
    "--footnote": Option("footnote", "TEXT", values.Label, "another footnote, or '' for none"),
    "--dpi": Option("dpi", "N", lambda text: values.whole_number(text, 30, 1200),
                    "dots per inch (300)"),
}

KINDS = {
    "eigenvalues": Kind("SCAN.h5", "Eigenvalues against P, for each symmetry class.",
                        "--sqrt-s --class --log", "outputs/paper.h5 --sqrt-s 800"),
    "cross-section": Kind("SCAN.h5", "The cross section against energy, with one anomalous "
                          "coupling at a time.", "--polarisation --beams --couplings --value",
                          "outputs/paper.h5 --couplings re_kappa_gamma,re_g1_Z"),
    "model": Kind("[FILE]", "The paper's model of one left- and one right-handed coupling.",
                  "", ""),
    "blind-band": Kind("SCAN.h5", "The band along Im(g1R + kappaR), and an ellipse across it.",
                       "--sqrt-s --polarisation --beams", "outputs/paper.h5 --beams 80%/-80%"),
    "map": Kind("SCAN.h5", "One error over energy and P, or over both beams.",
                "--over --sqrt-s --basis --coupling --alone --mode",
                "outputs/paper.h5 --coupling im_lambda_R"),
    "errors": Kind("SCAN.h5", "Errors against energy or P, or over both beams.",
                   "--over --sqrt-s --polarisation --beams --basis --class --couplings --alone",
                   "outputs/paper.h5 --polarisation -0.8"),
    "correlation": Kind("SCAN.h5|RESULT.json", "Correlations at a scan point, or of a forecast "
                        "or fit.",
                        "--sqrt-s --polarisation --beams --basis --class --parameters --labels",
                        "outputs/paper.h5 --class b"),
    "ellipses": Kind("RESULT.json...", "Error ellipses that compare forecasts or fits.",
                     "--parameters --labels --confidence", "ilc.json clic.json --labels ILC,CLIC"),
    "profiles": Kind("FIT.json...", "The profile likelihood and the intervals of fits.",
                     "--parameters --labels", "fit.json"),
    "bars": Kind("RESULT.json...", "Errors as bars that compare forecasts or fits.",
                 "--parameters --labels --no-ideal", "ilc.json clic.json --labels ILC,CLIC"),
    "distribution": Kind("HISTOGRAM.json", "A histogram's cross sections, slopes and shares of the "
                         "information.", "--parameters", "cos_w.json"),
}


def general_help() -> str:
    return "\n".join([
        "Usage: tgcscan-plot KIND FILE... --output FIGURE.png|.pdf [OPTIONS]", "",
        "Draw the scans of tgcscan run, and the JSON of tgcscan forecast, fit and distribution.",
        "", "Kinds:",
        *(f"  {name:15}{kind.summary}" for name, kind in KINDS.items()), "",
        "tgcscan-plot KIND --help lists its options.", "", "Example:",
        "  tgcscan-plot eigenvalues outputs/paper.h5 --output outputs/eigenvalues.png"])


def kind_help(name: str) -> str:
    kind = KINDS[name]
    example = f"tgcscan-plot {name} {kind.example}".rstrip()
    return "\n".join([
        f"Usage: tgcscan-plot {name} {kind.files} --output FIGURE.png|.pdf [OPTIONS]", "",
        kind.summary, "", "Options:",
        *(f"  {f'{option} {OPTIONS[option].placeholder}':20}{OPTIONS[option].help}"
          for option in kind.options),
        f"  {'--help':20}print this text", "", "Example:",
        f"  {example} --output outputs/{name}.png"])

"""Every kind of table compiles on A4 without a package, and stays within the text."""

import re
import subprocess
from pathlib import Path

from conftest import ROOT, tgcscan

LABELS = ["W" * 300, 'a_b & "50%" \\end{x} $#~^<>|[1]* -- √s = γ é 中 😀 ð', "ILC " * 12]


def all_tables():
    Path("one.csv").write_text("sqrt_s,luminosity\n500,1000\n")
    Path("long.csv").write_text("label,sqrt_s,luminosity,p_minus,p_plus,efficiency\n" + "".join(
        '"{}",{},1e5,-0.812345,0.312345,0.{}\n'.format(label.replace('"', '""'), 200 + n, 1 + n)
        for n, label in enumerate(LABELS * 2)))
    ilc = ROOT / "jobs/plans/ilc.csv"
    tgcscan("run", "--sqrt-s", "200,3000", "--polarisation", "-1:1:41", "--output", "a.h5")
    tgcscan("generate", "--sqrt-s", 500, "--events", 600, "--output", "a.lhe")
    tgcscan("generate", "--sqrt-s", 500, "--events", 2000, "--isr", "--output", "b_$.lhe")
    nuisances = ["--polarisation-uncertainty", "0.25%", "--luminosity-uncertainty", "0.1%",
                 "--efficiency-uncertainty", "free", "--rate-uncertainty", "1%"]
    histogram = ["distribution", "--sqrt-s", 500, "--variable", "cos_w", "--tolerance", "10%"]
    commands = [
        ["forecast", ilc, "--optimise-sharing", "--save", "0.json"],
        ["forecast", "long.csv", "--basis", "hisz"],
        ["forecast", ilc, "--basis", "warsaw", *nuisances],
        ["forecast", "one.csv", "--basis", "warsaw", "--table", "blind"],
        ["forecast", "one.csv", "--basis", "lr", "--rate-uncertainty", "1%"],
        ["forecast", ilc, "--basis", "gz", "--table", "correlations"],
        ["forecast", "one.csv", "--config", ROOT / "jobs/realistic.conf", "--tolerance", "10%",
         "--jet-energy-resolution", "4%", "--table", "errors", "--save", "1.json"],
        ["fit", "a.lhe", "--basis", "hisz"],
        ["fit", "a.lhe", "--reference", "b_$.lhe", "--save", "2.json"],
        ["report", "0.json", "1.json", "--labels", "ILC,realistic", "--table", "errors"],
        ["report", "0.json", "1.json", "2.json", "--labels", ";".join(LABELS)],
        ["report", *["0.json", "2.json"] * 5, "--table", "errors"],
        ["report", "a.h5"],
        ["report", "a.h5", "--sqrt-s", 200, "--basis", "warsaw"],
        ["report", "a.h5", "--sqrt-s", 3000, "--polarisation", 0.5],
        ["report", ROOT / "tests/data/format_1.h5"],
        [*histogram, "--bins", 40, "--basis", "hisz"],
        [*histogram, "--bins", 2, "--basis", "lr", "--range", "-0.5:0.5"]]
    return "".join(tgcscan(*command, "--format", "latex").stdout for command in commands)


def test_all_tables_fit_the_page():
    tables = all_tables()
    assert tables.count(r"\begin{tabular}") > 70
    for size in ["10pt", "12pt"]:
        Path(f"{size}.tex").write_text(
            rf"\documentclass[a4paper,{size}]{{article}}\begin{{document}}" + "\n" + tables
            + r"\end{document}")
        done = subprocess.run(["pdflatex", "-draftmode", "-interaction=nonstopmode", size],
                              capture_output=True, text=True, errors="replace")
        log = Path(f"{size}.log").read_text(errors="replace")
        assert re.findall(r"(?m)^(?:!|Overfull|Missing character|.*Float too large).*", log) == []
        assert done.returncode == 0

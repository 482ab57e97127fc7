"""A small lesson with one of everything, which costs little to serve."""

import nbformat

NAME = "01_demo.ipynb"
PROSE = """# 01 · Demo

A **spike** is brief. Here is $x^2$, and a spike again.

## Part two
"""
WAVE = """
import numpy as np
from eegkit import ui

def wave(axes, gain, level, start, bar):
    t = np.arange(1000) / 100
    axes[0].plot(t, gain * np.sin(t), label="Wave")
    axes[0].axhline(level)
    axes[0].set(xlim=(0, 10), xlabel="Time (s)", ylabel="µV")
    ui.drag(axes[0], "level", "y")
    axes[1].plot(t, t)
    axes[1].set(xlim=(0, 10), xlabel="Time (s)")
    ui.drag(axes[1], "start", width=2)
    axes[2].bar(range(3), [1, 2, 3])
    ui.pick(axes[2], range(3), None, bar=["a", "b", "c"])
    return f"{gain} {level} {start} {bar}", ui.challenge("Make the gain 7.", gain == 7)

ui.explore(
    wave, alt="A wave", panels="AAC;BBC", height=3.5, source="SIMULATED",
    gain=ui.Slider("Gain", 5, 1, 9), level=ui.Slider("Level", 0.0, -4, 4, 0.5),
    start=ui.Slider("Start", 1, 0, 8), bar=ui.Choice("Bar", ["a", "b", "c"]),
)
"""
SLOW = """
import os, random
data = ui.DataPicker("simulated_clean", upload=True)

def slow(ax, n, rec):
    return f"{os.getpid()} {np.random.random()} {random.random()}"

controls = {"n": ui.Slider("n", 0, 0, 9), "rec": data.recording()}
display(ui.explore(slow, alt="", button="Run", **controls), data)
"""
QUESTIONS = """
display(
    ui.question("Which?", {"This": "Not this.", "That": ""}, "That", "Because <b>so</b>."),
    ui.question("How many?", {"low": "More.", "high": "Fewer."}, (3, 4), "Count.", unit="Hz"),
    ui.question("Where?", {"low": "Later.", "high": "Sooner."}, (6, 8), "There.",
                plot=lambda ax: ax.set_xlim(0, 10), alt="An empty axis"),
)
"""
GLOSSARY = "<details><summary>Glossary</summary>\n\n- **spike**: A sharp peak.\n\n</details>"


def write(folder, *code, name=NAME):
    """The lesson, or one with these code cells instead."""
    new = nbformat.v4
    cells = [*map(new.new_code_cell, code or (WAVE, SLOW, QUESTIONS))]
    cells = [new.new_markdown_cell(PROSE), *cells, new.new_markdown_cell(GLOSSARY)]
    about = {"voila": {"template": "eegkit"}, "kernelspec": {"name": "python3", "display_name": ""}}
    nbformat.write(new.new_notebook(cells=cells, metadata=about), folder / name)
    return folder

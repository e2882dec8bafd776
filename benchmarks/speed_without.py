"""What each of the unusual parts of aligning gains: `juncture align` with a plain library in its place.

python benchmarks/speed_without.py $LIBRISPEECH $TIMIT

The speech is that of speed.py. Each time is the processor time of a whole process. The differences are small beside a
shared machine's noise, so it is put together from the shortest run of each recording, and of the rest.
The row for onnxruntime needs `pip install onnx onnxruntime`. Its graph is built beforehand, and that is not counted.
"""

import sys
import tempfile
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

import click
import numpy as np
from processes import measure
from speed import choose_speech, lay_out

from juncture.console import run_command
from juncture.evaluate.tables import markdown_table
from juncture.formats.textgrid import read_textgrid
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import BUNDLED_MODEL, load_model

# Each is run before the command. They are texts so that a process imports nothing that it would not need.
PROLOGUE = "from juncture.cli.corpus_options import prepare_process; prepare_process()"
EPILOGUE = """
import sys, time
from juncture.batch.actions import AlignAction
from juncture.cli import main
def timed(action, recording, call=AlignAction.__call__, log=open(sys.argv[-1] + ".times", "w", buffering=1)):
    started, report = time.process_time(), call(action, recording)
    print(time.process_time() - started, file=log)
    return report
AlignAction.__call__ = timed
main()
"""
CHANGES = {
    "float32 through numpy": "import juncture.layers.quantized as q; q.is_supported = lambda: False",
    "nothing": "",
    "numpy's Fourier transform": """
import numpy as np
from juncture.features import framing, spectra
def fill(bank, samples, bands, first):
    hop, taper, filters = bank.hop, bank.taper, bank.filters
    frames = framing.frames(samples, len(taper), hop)
    for start in range(0, len(frames), 128):
        lines = np.fft.rfft(frames[start : start + 128] * taper, 2 * len(filters) - 2, norm="forward")
        bands[start : start + 128, first : first + filters.shape[1]] = (lines.real**2 + lines.imag**2) @ filters
spectra.FilterBank.fill = fill
""",
    "8 bits through onnxruntime": """
import numpy as np, onnxruntime
from juncture.models.boundary_net import BoundaryNetModel
options = onnxruntime.SessionOptions()
options.intra_op_num_threads = 1
session = onnxruntime.InferenceSession(GRAPH, options)
def run_network(model, features):
    padded = np.concatenate([features, *[features[-1:]] * (-len(features) % 8)])
    (outputs,) = session.run(None, {"steps": padded.reshape(len(padded) // 2, -1)})
    return outputs.reshape(len(padded), -1)[: len(features)]
BoundaryNetModel.run_network = run_network
""",
}


def write_onnx(model: BoundaryNetModel, path: Path) -> None:
    """Write `convolutions.run_layers` as an ONNX graph, with 8-bit weights and dynamically quantized inputs."""
    import onnx
    from onnx import helper, numpy_helper

    nodes, constants, names = [], [], map("v{}".format, count())

    def constant(value: Any) -> str:
        constants.append(numpy_helper.from_array(np.asarray(value), name := next(names)))
        return name

    def apply(operator: str, *inputs: str, **options: Any) -> str:
        nodes.append(helper.make_node(operator, inputs, [name := next(names)], **options))
        return name

    def product(rows: str, weights: Any, bias: Any) -> str:
        steps = np.maximum(np.abs(weights).max(axis=0) / 127, 1e-20).astype(np.float32)
        whole = constant(np.rint(weights / steps).astype(np.int8))
        return apply("DynamicQuantizeMatMul", rows, whole, constant(steps), "", constant(bias), domain="com.microsoft")

    def layer(number: int, rows: str, dilation: int = 0) -> str:
        if dilation:
            padded = apply("Pad", rows, constant([dilation, 0, dilation, 0]))
            before = apply("Slice", padded, constant([0]), constant([-2 * dilation]))
            after = apply("Slice", padded, constant([2 * dilation]), constant([sys.maxsize]))
            rows = apply("Concat", before, rows, after, axis=1)
        bias = model.arrays[f"bias_{number}"]
        return apply("Relu", product(rows, model.arrays[f"weight_{number}"].reshape(-1, len(bias)), bias))

    hidden, fine, width = "steps", len(model.dilations), len(model.arrays["bias_0"])
    for number, dilation in enumerate(model.dilations):
        hidden = apply("Add", hidden, layer(number, hidden, dilation)) if number else layer(0, hidden, dilation)
        if number == (fine - 1) // 2:
            coarse = layer(fine, apply("Reshape", hidden, constant([-1, 4 * width])))
            for inner, inner_dilation in enumerate(model.context_dilations, fine + 1):
                coarse = apply("Add", coarse, layer(inner, coarse, inner_dilation))
            change = layer(fine + len(model.context_dilations) + 1, coarse)
            hidden = apply("Add", hidden, apply("Reshape", change, constant([-1, width])))
    output = product(hidden, model.arrays["output_weight"], model.arrays["output_bias"])
    ends = ([helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, [None, None])] for name in ("steps", output))
    sets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
    graph = helper.make_graph(nodes, "network", next(ends), next(ends), constants)
    onnx.save(helper.make_model(graph, opset_imports=sets, ir_version=9), path)


def differences(outputs: list[Path], references: list[Path]) -> list[str]:
    """The number of recordings whose phones differ, and the largest boundary difference among the rest."""
    other, furthest = 0, 0.0
    for out, reference in zip(outputs, references, strict=True):
        for path in reference.glob("*.TextGrid"):
            found, wanted = (read_textgrid(folder / path.name).tiers[-1].intervals for folder in (out, reference))
            if [each.label for each in found] != [each.label for each in wanted]:
                other += 1
            else:
                furthest = max(furthest, *(abs(a.end - b.end) for a, b in zip(found, wanted, strict=True)))
    return [str(other), f"{1000 * furthest:.1f} ms"]


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("sentences", type=click.Path(exists=True, path_type=Path))
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True)
def main(corpus: Path, sentences: Path, runs: int) -> None:
    chosen, changes = choose_speech(corpus, sentences), dict(CHANGES)
    chosen["one sentence"] = chosen["short sentences"][:1]
    with tempfile.TemporaryDirectory() as name:
        folder, model = Path(name), load_model(BUNDLED_MODEL).acoustic
        if find_spec("onnx") and find_spec("onnxruntime") and isinstance(model, BoundaryNetModel):
            write_onnx(model, folder / "network.onnx")
        else:
            del changes["8 bits through onnxruntime"]
        sources = [lay_out(own, folder / f"speech{number}") for number, own in enumerate(chosen.values())]
        seconds = [np.empty((runs, len(changes), len(own) + 1)) for own in chosen.values()]

        def out(run: int, row: int, column: int) -> Path:
            return folder / f"out-{run}-{row}-{column}"

        for run, column, row in np.ndindex(runs, len(sources), len(changes)):
            change = [*changes.values()][row].replace("GRAPH", repr(str(folder / "network.onnx")))
            command = [sys.executable, "-c", "\n".join([PROLOGUE, change, EPILOGUE]), "align", "--nj", "1"]
            whole = measure([*command, sources[column], out(run, row, column)]).cpu_seconds
            by_recording = np.loadtxt(f"{out(run, row, column)}.times", ndmin=1)
            seconds[column][run, row] = *by_recording, whole - by_recording.sum()
        totals = np.transpose([each.min(axis=0).sum(axis=1) for each in seconds])
        outputs = [[out(0, row, column) for column in (0, 1)] for row in range(len(changes))]
        rows = [
            [title, *(f"{each:.2f} s" for each in own), *differences(outputs[row], outputs[0])]
            for row, (title, own) in enumerate(zip(changes, totals, strict=True))
        ]
    click.echo(markdown_table(["put in", *chosen, "other phones than in float32", "furthest boundary"], rows))


if __name__ == "__main__":
    run_command(main)

"""Sound in the containers that FFmpeg writes."""

import io

import av
import numpy as np


def encoded(samples, rate, format, codec, layout="mono", bit_rate=64000, keep=None, title=""):
    """The bytes of a file. `keep(number, packet)` may change a packet, and says whether it is written."""
    with av.open(content := io.BytesIO(), "w", format) as container:
        container.metadata["title"] = title
        stream = container.add_stream(codec, rate, layout=layout, bit_rate=bit_rate)
        frame = av.AudioFrame.from_ndarray(np.float32(samples).reshape(1, -1), "flt", layout)
        frame.sample_rate, frame.pts = rate, 0
        for number, packet in enumerate([*stream.encode(frame), *stream.encode(None)]):
            if keep is None or keep(number, packet):
                container.mux(packet)
    return content.getvalue()

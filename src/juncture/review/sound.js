// Loading, playing and analysing sound. The spectrogram is computed here, for the stretch in view alone.

const delivered = new Map();

// Each file in the folder beside the page calls this.
function deliver(name, value) {
  delivered.set(name, value);
}

function load(folder, name) {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = `${folder}/${name}.js`;
    script.onload = script.onerror = () => {
      script.remove();
      if (delivered.has(name)) resolve(delivered.get(name));
      else reject(new Error(`${folder}/${name}.js cannot be loaded. Keep the folder ${folder} beside this page.`));
      delivered.delete(name);
    };
    document.head.append(script);
  });
}

class Sound {
  static PIECES_KEPT = 6;

  // `place` is that of its channel among those of the recording.
  constructor(folder, key, { rate, pieceSamples, pieces }, place) {
    Object.assign(this, { folder, key, rate, pieceSamples, pieces, firstPiece: place * pieces, kept: new Map() });
  }

  piece(number) {
    const piece = this.kept.get(number) ?? this.decode(number);
    piece.catch(() => this.kept.get(number) === piece && this.kept.delete(number)); // so that it is tried again
    this.kept.delete(number);
    this.kept.set(number, piece);
    if (this.kept.size > Sound.PIECES_KEPT) this.kept.delete(this.kept.keys().next().value);
    return piece;
  }

  async decode(number) {
    const text = atob(await load(this.folder, `${this.key}.${this.firstPiece + number}`));
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return (await new OfflineAudioContext(1, 1, this.rate).decodeAudioData(bytes.buffer)).getChannelData(0);
  }

  // The samples between two times, with zeros outside the recording.
  async samples(start, end) {
    const first = Math.round(start * this.rate);
    const result = new Float32Array(Math.max(1, Math.round(end * this.rate) - first));
    const last = Math.min(this.pieces - 1, Math.floor((first + result.length - 1) / this.pieceSamples));
    for (let number = Math.max(0, Math.floor(first / this.pieceSamples)); number <= last; number++) {
      const offset = first - number * this.pieceSamples;
      const piece = await this.piece(number);
      result.set(piece.subarray(Math.max(0, offset), offset + result.length), Math.max(0, -offset));
    }
    return result;
  }
}

const player = {
  context: null,
  source: null,

  play(samples, rate, start) {
    this.stop();
    this.context ??= new AudioContext();
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: rate });
    buffer.copyToChannel(samples, 0);
    const source = (this.source = new AudioBufferSourceNode(this.context, { buffer }));
    source.onended = () => {
      if (this.source === source) this.source = null;
    };
    source.connect(this.context.destination);
    source.start();
    this.offset = start - this.context.currentTime;
  },

  stop() {
    this.source?.stop();
    this.source = null;
  },

  // The time in the recording that is being heard, or null.
  time() {
    return this.source && this.context.currentTime + this.offset;
  },
};

const BINS = 128;
const WINDOW_SAMPLES = 160; // a Gaussian of this length at 16 kHz is the usual wide-band analysis
const RANGE_DB = 55;
const GAUSSIAN = Float32Array.from({ length: WINDOW_SAMPLES }, (_, i) => Math.exp(-12 * (i / WINDOW_SAMPLES - 0.5) ** 2));
const COSINES = Float32Array.from({ length: BINS }, (_, i) => Math.cos((Math.PI * i) / BINS));
const SINES = Float32Array.from({ length: BINS }, (_, i) => -Math.sin((Math.PI * i) / BINS));
const BIT_REVERSED = Uint8Array.from({ length: 2 * BINS }, (_, i) =>
  parseInt([...i.toString(2).padStart(8, "0")].reverse().join(""), 2),
);

// In place, on input that is already in bit-reversed order.
function fourier(real, imaginary) {
  for (let half = 1; half <= BINS; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cosine = COSINES[(k * BINS) / half];
      const sine = SINES[(k * BINS) / half];
      for (let a = k, b = k + half; b < 2 * BINS; a += 2 * half, b += 2 * half) {
        const x = real[b] * cosine - imaginary[b] * sine;
        const y = real[b] * sine + imaginary[b] * cosine;
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
    }
  }
}

// `samples` reach WINDOW_SAMPLES beyond each side of the picture.
function spectrogram(samples, width) {
  const levels = new Float32Array(width * BINS);
  const real = new Float32Array(2 * BINS);
  const imaginary = new Float32Array(2 * BINS);
  let loudest = -20; // so that a view of a pause stays pale
  for (let x = 0; x < width; x++) {
    const first = Math.round(WINDOW_SAMPLES / 2 + ((x + 0.5) / width) * (samples.length - 2 * WINDOW_SAMPLES));
    real.fill(0);
    imaginary.fill(0);
    for (let i = 0; i < WINDOW_SAMPLES; i++) {
      real[BIT_REVERSED[i]] = (samples[first + i] - 0.97 * samples[first + i - 1]) * GAUSSIAN[i];
    }
    fourier(real, imaginary);
    for (let bin = 0; bin < BINS; bin++) {
      const level = 10 * Math.log10(real[bin] ** 2 + imaginary[bin] ** 2 + 1e-12);
      levels[(BINS - 1 - bin) * width + x] = level;
      loudest = Math.max(loudest, level);
    }
  }
  const image = new ImageData(width, BINS);
  levels.forEach((level, i) => (image.data[4 * i + 3] = 255 * (1 - (loudest - level) / RANGE_DB)));
  return image;
}

# The default bundled model, which recipes/english trains: english-open, taught TIMIT's marks.
trainer: boundary_net
features: {kind: local_mel}
train_on: [train, dev]
correction: {method: none}  # finish.py fits one on the errors of all folds
extra_data: {speech: speech, noises: noises, rooms: rooms}
search:
  state_weight: 0.105
  boundary_weight: 1.2
  side_weight: 0.25
  pair_weight: 1.0
  phone_reward: 2.5
  pause_reward: 2.0
  detours: {unspoken: 30.0}  # the route rewards make fast speech dearer
train:
  start_from: english-open
  keep_context: true
  noises: noises
  rooms: rooms
  extra_share: {speech: 0.5}
  teacher_steps: 1500
  steps: 8000
  finishing_steps: 1000
  crop_frames: 256
  hidden_rate: 0.01
  output_rate: 0.003
  weight_decay: 0.08  # with more, the network forgets what its hours of speech taught it
  dropout: 0.14
  half_precision: true
  augmentation:
    tempo: 0.4
    warp: 0.12
    noise: 0.2
    reverberation: 0.05
    band_limit: 0.04
    level_db: 4.0
    band_masks: 2
    direct_db: -12.0
    rumble: 0.1
    hum: 0.1
    bang: 0.15
    breath: 0.2
    level_step: 0.1
    drawl: 0.14
    haste: 0.1
    fillers: 0.1
    song: 0.02
    mumble: 0.04
    no_speech: 0.01
    music: 0.02
    call: 0.18
    clipping: 0.05
    codec: 0.05
    background: 0.25
    event: 0.15
    real_room: 0.12
    small_room: 0.25

small_corpus:
  train: {teacher_steps: 450, steps: 1400, finishing_steps: 250}

synthetic:
  train: {teacher_steps: 10, steps: 10, finishing_steps: 2}

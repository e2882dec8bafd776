# Every system, with boundaries taken from the best path on a small corpus too.
extends: all.yaml
each_system:
  search: {posterior_times: false}

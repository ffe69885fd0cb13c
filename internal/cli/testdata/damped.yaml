# Only its loop gain proves it stable for all delays, and z is held at its bound.
states:
  x: {history: 1, derivative: y}
  y: {history: 0, derivative: -x - 2*y + 0.5*x(t - 1)}
  z: {history: 1, min: 0, derivative: -1}

import control as ct
import numpy as np

loop = 1.33 * ct.c2d(ct.tf([2], [0.2, 1]), 0.01)
ct.margin(loop)
ct.tf([1e-12], np.poly(np.exp(-0.001 * np.arange(1, 7))), 0.001).poles()
ct.ctrb([[1.0]], [[1.0]])

/* Routines of a small motor controller: a filter in Q15, and three in float32.
 *
 *     cc -O2 -shared -fPIC controls.c -o controls.so -lm
 *
 * -DPLANTED_FAULT lets the filter wrap around, and swaps in a Kalman gain that looks plausible
 * and is wrong for slow filters. */

#include <math.h>
#include <stdint.h>

/* A Butterworth low-pass at 100 Hz in 1 kHz, from rest and in place. The coefficients are Q14. */
void low_pass(int count, int16_t *samples)
{
    int32_t x1 = 0, x2 = 0, y1 = 0, y2 = 0;
    for (int k = 0; k < count; k++) {
        int32_t x = samples[k];
        int32_t y = (1105 * (x + 2 * x1 + x2) + 18727 * y1 - 6763 * y2 + 8192) >> 14;
#ifndef PLANTED_FAULT
        y = y > INT16_MAX ? INT16_MAX : y < INT16_MIN ? INT16_MIN : y;
#endif
        x2 = x1, x1 = x, y2 = y1, y1 = samples[k] = (int16_t)y;
    }
}

/* A PID with a filtered derivative, from rest. The integrator holds while the output saturates. */
void pid(float kp, float ki, float kd, float lag, float period, float limit,
         int count, const float *errors, float *outputs)
{
    float integral = 0, derivative = 0, last = 0;
    for (int k = 0; k < count; k++) {
        float next = integral + ki * period * errors[k];
        derivative = (lag * derivative + kd * (errors[k] - last)) / (lag + period);
        float wanted = kp * errors[k] + next + derivative;
        if (fabsf(wanted) <= limit)
            integral = next;
        outputs[k] = fmaxf(-limit, fminf(limit, wanted));
        last = errors[k];
    }
}

/* A notch at `hertz`, by Tustin's rule with prewarping. */
void notch(float hertz, float damping, float depth, float rate, float *num, float *den)
{
    float t = tanf(3.14159265f * hertz / rate), scale = 1 + 2 * damping * t + t * t;
    num[0] = (1 + 2 * damping * depth * t + t * t) / scale;
    num[1] = den[1] = 2 * (t * t - 1) / scale;
    num[2] = (1 - 2 * damping * depth * t + t * t) / scale;
    den[0] = 1;
    den[2] = (1 - 2 * damping * t + t * t) / scale;
}

/* The steady gain of the Kalman filter for x' = a x + w, y = x + v, with variances q and r. */
float kalman_gain(float a, float q, float r)
{
#ifdef PLANTED_FAULT
    float p = q;
    for (int k = 0; k < 200; k++)
        p = a * a * p * r / (p + r) + q;
#else
    float b = r * (1 - a) * (1 + a) - q, root = sqrtf(b * b + 4 * q * r);
    float p = b > 0 ? 2 * q * r / (root + b) : (root - b) / 2;
#endif
    return p / (p + r);
}

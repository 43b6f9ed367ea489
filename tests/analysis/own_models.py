"""Models as a student might write them: no window, no bounds and no units."""

import mlcourse as ml

# From SciPy (DOP853 and brentq) for Ermentrout and Terman's Hopf set, in mV and ms.
HOPF_CURRENT = 93.85761837
RATES = {50: 0.0, 100: 0.01172461583, 150: 0.01511447262}
SNIC = {"g_Ca": 4, "V3": 12, "V4": 17.4, "phi": 0.067}


def cell(volt=1.0, shift=0.0, gate=1.0, ms=1.0, amp=1.0, I=0, options=None, **changes):
    """Return Morris-Lecar with v = volt*(V + shift), w = gate*W, time ms*t and input amp*I."""
    return ml.Model(
        {
            "v": f"{volt / ms}*(I/{amp} - 2*(V + 60) - 8*W*(V + 84) - g_Ca*M*(V - 120))/20",
            "w": f"{gate / ms}*phi*cosh((V - V3)/(2*V4))*((1 + tanh((V - V3)/V4))/2 - W)",
        },
        {"I": I * amp, "g_Ca": 4.4, "V3": 2, "V4": 30, "phi": 0.04} | changes,
        derived={
            "V": f"v/{volt} - ({shift})",
            "W": f"w/{gate}",
            "M": "(1 + tanh((V + 1.2)/18))/2",
        },
        **{"start": {"v": volt * (shift - 60)}} | (options or {}),
    )

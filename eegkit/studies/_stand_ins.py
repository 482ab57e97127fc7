"""What each real data set stands in for where a study's own is private or absent."""

STAND_IN = {
    "muse_states": (
        "Nobody here is drowsy: four people at rest wear the same kind of headband, and relaxed "
        "stands in for drowsy, neutral or concentrating for alert."
    ),
    "dreams": (
        "Passages from wake into stage 1 and the sleep after it, in bed and on one central "
        "channel, stand in for people growing drowsy in a headband."
    ),
    "sleep_telemetry": (
        "Passages from wake into stage 1 and the sleep after it, in bed and on Fpz-Cz, stand in "
        "for people growing drowsy in a headband."
    ),
    "fatwake": (
        "Separate recordings of people at rest, alert by day and fatigued in the evening, on one "
        "wearable channel, stand in for alert and drowsy people in a headband."
    ),
    "driver_fatigue": (
        "Separate recordings of alert and fatigued simulator driving, on Fp1 and Fp2 of a "
        "laboratory cap, stand in for alert and drowsy people in a headband."
    ),
    "eegmat": (
        "This is rest against mental arithmetic, not drowsiness: rest plays drowsy or fatigued. "
        "Rest always came first, so whatever changes with time counts as the state."
    ),
}
FOR_A_HEADBAND = (
    "muse_states",
    "driver_fatigue",
    "fatwake",
    "sleep_telemetry",
    "dreams",
    "eegmat",
    "simulated_headband",
)

"""The least and the most of the numbers that both the commands and the Python API take."""

BAUD = (50, 100_000_000)
SPEED = (1e-3, 1e6)
JOBS = (1, 1024)
CAMPAIGN_SEED = (0, 10**18)
# It must reach the seed of every run of every campaign.
SEED = (0, 10**25)

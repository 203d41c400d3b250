"""The version of result folders. A change that older folders do not meet needs a new one."""

SUMMARY_FORMAT = 1

"""One offline HTML page for a run, a plan, a campaign or a sweep."""

"""One offline HTML page for a run, a campaign or a sweep."""

{{ standing_verdicts(ref('review_matches') ~ '(of_stations)') }}

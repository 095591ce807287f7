{{ overbounds_of(
    ref('signed_months'), ref('signed_days'), ref('step_counts'), usual_tail_probability()
) }}

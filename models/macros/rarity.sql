{# How often a night is bad: shares of nights, their limits, and the tail beyond the record. #}

{# The F10.7 at which the classes moderate and high begin. #}
{% macro f107_edges_sfu() %}{{ return([100, 150]) }}{% endmacro %}


{% macro f107_class(f107_sfu) -%}
    case
        when {{ f107_sfu }} < {{ f107_edges_sfu()[0] }} then 'low'
        when {{ f107_sfu }} < {{ f107_edges_sfu()[1] }} then 'moderate'
        when {{ f107_sfu }} is not null then 'high'
        else 'unknown'
    end
{%- endmacro %}


{# The share p at which k or fewer of n have this probability, by bisection. sqlfluff can't parse
   its lambda, so a line that uses it says `noqa: PRS`. #}
{% macro binomial_share(k, n, probability) -%}
    list_reduce(
        [0.5 ** halving for halving in range(2, 32)],
        lambda p, stride: p + stride * sign(list_sum([
            exp(
                lgamma({{ n }} + 1) - lgamma(j + 1) - lgamma({{ n }} - j + 1)
                + j * ln(p) + ({{ n }} - j) * ln(1 - p)
            )
            for j in range(({{ k }})::bigint + 1)
        ]) - {{ probability }}),
        0.5::double
    )
{%- endmacro %}


{# The exact (Clopper-Pearson) limits of a share, from k of n. #}
{% macro share_low(k, n, confidence) -%}
    if({{ k }} = 0, 0, {{ binomial_share(k ~ ' - 1', n, '(1 + ' ~ confidence ~ ') / 2') }})
{%- endmacro %}


{% macro share_high(k, n, confidence) -%}
    if({{ k }} = {{ n }}, 1, {{ binomial_share(k, n, '(1 - ' ~ confidence ~ ') / 2') }})
{%- endmacro %}


{# The quantile, at a Gaussian's z, of a gamma variable with a mean of 1 (Wilson and Hilferty). #}
{% macro gamma_quantile(shape, z) -%}
    greatest(1 - 1 / (9 * {{ shape }}) + {{ z }} / (3 * sqrt({{ shape }})), 1e-3) ** 3
{%- endmacro %}


{# With fewer nights in its tail, a fit says next to nothing about the shape. #}
{% macro fewest_tail_nights() %}{{ return(30) }}{% endmacro %}


{# Under this, a wall is not listed. #}
{% macro least_wall_mm_km() %}{{ return(50) }}{% endmacro %}


{# A generalised Pareto tail for each curve of nightly maxima (`mm_km`, `weight`), taken to each
   `threshold_mm_km`. The tail is the steepest tenth of the nights, which begins at u and holds a
   share ζ of them. With y = x − u,

       P(x) = ζ (1 + θ y)^(−1 / (θ σ)).

   For a given θ the best shape θ σ is the mean of ln(1 + θ y), so only θ is searched. The limits
   are the extremes of P over the θ, σ and ζ whose deviance is within z² of the least. #}
{% macro pareto_tails(maxima, curve, thresholds, confidence) -%}
    with records as (
        select
            {{ curve }},
            list(mm_km order by mm_km desc) as descending,
            greatest({{ fewest_tail_nights() }}, count(*) // 10) as wanted,
            greatest(descending[wanted + 1], {{ least_wall_mm_km() }}) as start_mm_km,
            descending[1] - start_mm_km as top_mm_km,
            sum(weight) as whole_weight,
            sum(weight) ** 2 / sum(weight * weight) as whole_nights
        from {{ maxima }}
        group by {{ curve }}
        having isfinite(max(mm_km))
    ),

    tails as (
        select
            {{ curve }},
            start_mm_km,
            top_mm_km,
            list(struct_pack(excess_mm_km := mm_km - start_mm_km, weight)) as steep,
            sum(weight) as tail_weight,
            sum(weight) ** 2 / sum(weight * weight) as tail_nights,
            tail_weight / whole_weight as tail_share,
            sqrt(greatest(1 - tail_share, 0) / (tail_share * whole_nights)) as log_share_sigma
        from {{ maxima }}
        inner join records using ({{ curve }})
        where mm_km > start_mm_km
        group by {{ curve }}, start_mm_km, top_mm_km, whole_weight, whole_nights
        having count(*) >= {{ fewest_tail_nights() }}
    ),

    trials as (
        select
            tails.* exclude (steep),
            grid.place = 0 as is_exponential,
            (exp((grid.place + 0.5) / 20) - 1) / top_mm_km as theta,
            list_sum([
                one.weight * ln(1 + (exp((grid.place + 0.5) / 20) - 1) * one.excess_mm_km / top_mm_km)
                for one in steep
            ]) / tail_weight as shape,
            2 * tail_nights * (ln(shape / theta) + shape) as deviance
        from tails
        cross join range(-120, 140) as grid (place)
    ),

    -- Under a shape of −0.5 the likelihood gives no limits. A record can't prove that a tail ends,
    -- so the exponential tail always counts toward the upper limit.
    plausible as (
        select
            *,
            {{ gaussian_quantile('(1 - ' ~ confidence ~ ') / 2') }} ** 2
            - deviance + min(deviance) over (partition by {{ curve }}) as slack
        from trials
        where shape >= -0.5
        qualify slack >= 0 or is_exponential
    ),

    -- The deviance that θ leaves is shared out between σ and ζ in every proportion.
    shares as (
        select
            plausible.*,
            asked.threshold_mm_km,
            -ln(greatest(1 + theta * (asked.threshold_mm_km - start_mm_km), 1e-300)) / shape as fall,
            sqrt(greatest(slack, 0) / tail_nights) * cos(radians(turns.deg)) as scale_step,
            sqrt(greatest(slack, 0)) * log_share_sigma * sin(radians(turns.deg)) as share_step,
            tail_share * exp(share_step + fall / exp(scale_step + scale_step ** 2 / 6)) as edge_share
        from plausible
        cross join {{ thresholds }} as asked
        cross join range(0, 360, 15) as turns (deg)
        where asked.threshold_mm_km > start_mm_km
    )

    select
        {{ curve }},
        threshold_mm_km,
        round(arg_max(tail_share * exp(fall), slack), 12) as share,
        round(min(edge_share) filter (where slack >= 0), 12) as share_low,
        least(max(edge_share), 1) as share_high
    from shares
    group by {{ curve }}, threshold_mm_km
{%- endmacro %}

"""The columns that are usual in each vendor's files, and so need no note when they go unread."""

from onparity_core.parsing.synonyms import plain_name

_USUAL = {
    "taq": """
        date time_m time_m_nano qu_seqnum natbbo_ind nasdbbo_ind finra_bbo_ind finra_adf_mpid_ind
        finra_adf_mpq_ind qu_cancel qu_source rpi ssr luld_bbo_ind luld_bbo_cqs luld_bbo_utp
        sip_message_id natl_bbo_luld nbbo_luld part_time part_time_nano trf_time trf_time_nano
        finra_adf_time secstat_ind finra_bbo_indicator finra_adf_mpid_indicator
        retail_interest_indicator short_sale_restriction_indicator luld_bbo_indicator
        sip_generated_message_identifier national_bbo_luld_indicator nbbo_luld_indicator
        participant_timestamp finra_adf_timestamp finra_adf_market_participant_quote_indicator
        security_status_indicator
    """,
    "databento": """
        ts_event ts_out rtype instrument_id action side depth price size flags ts_in_delta
        bid_ct_00 ask_ct_00 ask_pb_00
    """,
    "polygon": """
        ask_exchange conditions indicators participant_timestamp tape trf_timestamp
    """,
    "thetadata": """
        ask_exchange trade_timestamp last_trade ms_of_day ms_of_day2 sequence condition exchange
        ext_condition1 ext_condition2 ext_condition3 ext_condition4 size price condition_flags
        price_flags volume_type records_back open high low close volume count
    """,
    "datashop": """
        underlying_symbol open high low close trade_volume underlying_bid underlying_ask
        implied_underlying_price active_underlying_price implied_volatility delta gamma theta vega
        rho open_interest
    """,
}


def is_usual(layout: str, title: str) -> bool:
    return plain_name(title) in map(plain_name, _USUAL.get(layout, "").split())

"""Feeds a running exchange with nothing but a Redis client: `python feeder.py REDIS_URL`."""

import json
import sys
import time

import redis

exchange = redis.Redis.from_url(sys.argv[1])
for event in (
    {"type": "quote", "market": "PHLX", "bid": 2.0, "bid_size": 50, "ask": 2.2, "ask_size": 50},
    {"type": "order", "id": f"py-{time.time_ns()}", "side": "buy", "qty": 5},
):
    event |= {"ts": time.time_ns(), "symbol": "DEMO300118C00050000"}
    exchange.xadd("onparity:{0}:input", {"event": json.dumps(event)})

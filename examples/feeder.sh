#!/bin/sh
# Feeds a running exchange with nothing but curl: ONPARITY_TOKEN=... sh feeder.sh GATEWAY_URL
curl --silent --show-error --fail-with-body --data-binary @- "$1/events" \
  --header "Authorization: Bearer $ONPARITY_TOKEN" <<EVENTS
{"type": "quote", "symbol": "DEMO300118C00050000", "market": "PHLX", "bid": 2.0, "bid_size": 50, "ask": 2.2, "ask_size": 50}
{"type": "order", "symbol": "DEMO300118C00050000", "id": "curl-$$", "side": "sell", "qty": 5}
EVENTS

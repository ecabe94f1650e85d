"""Where orders wait for a better price: eQPriority, auctions and the pre-open."""

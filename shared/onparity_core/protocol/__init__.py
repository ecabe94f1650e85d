"""What travels on the streams, and how it is packed and routed."""

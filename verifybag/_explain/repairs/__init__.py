"""The smallest edit that gives a problem a plan. It is only ever advice."""

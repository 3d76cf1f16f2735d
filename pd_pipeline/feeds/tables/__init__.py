"""The feeds, declared once."""

from pd_pipeline.feeds.tables import lists, loans, portfolios, provision, statements

FEEDS = {feed.name: feed for subject in (lists, statements, loans, portfolios, provision) for feed in subject.FEEDS}

"""Starts the dashboard: `streamlit run app.py`, or `trailscope`."""

import streamlit as st

from trailscope.dashboard.server import SHELL, lifespan, routes

app = st.App(SHELL, routes=routes(), lifespan=lifespan)

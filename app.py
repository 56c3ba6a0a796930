"""Starts the dashboard: `streamlit run app.py`, or `trailscope`."""

import streamlit as st

from trailscope.dashboard.server import SHELL, routes

app = st.App(SHELL, routes=routes())

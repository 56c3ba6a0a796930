"""The Streamlit shell, cache, shared controls and browser components."""

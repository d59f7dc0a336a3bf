"""How each problem looks: its plots, headlines, pictures and tab."""

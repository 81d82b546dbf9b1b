"""How much capital is at risk, year by year, in the real world?"""

"""The steps of a year that share profits."""


class ProfitSharing:
    def contract(self):
        floors = sum(line.floor * line.reserve for line in self.contracts)
        if self.part > 0 and self.part * self.income < floors:
            self.note("gains for the floor", self.realise(floors / self.part - self.income) > 0)
        earned = self.part * self.income / self.pm if self.pm > 0 else 0.0
        for line in self.contracts:
            line.served = max(line.floor, line.profit_share * earned) - line.loading

    def target(self):
        market, weights = self.market, self.weights
        self.expected = weights.one_year * market.short_rate + weights.ten_year * market.long_rate
        self.expected += weights.equity * (market.growth["equity"] - 1)
        pm = self.pm
        target = self.expected + self.policy.crediting.target_spread
        corridor = self.policy.crediting.corridor
        for line in self.contracts if corridor is not None else ():
            served = min(line.served, max(line.floor - line.loading, target + corridor))
            self.note("withheld by the corridor", served < line.served)
            self.now["profit_sharing_added"] += (line.served - served) * line.reserve
            line.served = served
        if pm == 0:
            self.note("PPB with no policyholder", self.ppb[0] > 0)
            self.ppb[:2] = [self.ppb[0] + self.ppb[1]]
            for line in self.contracts:
                line.served = max(line.served, target)
            return
        gaps = [max(target - line.served, 0.0) for line in self.contracts]
        need = sum(gap * line.reserve for gap, line in zip(gaps, self.contracts, strict=True))
        budget = self.now["profit_sharing_released"] = self.release(need)
        passed_on = self.part * sum(line.profit_share * line.reserve for line in self.contracts) / pm
        if budget < need and passed_on > 0 and corridor is None:
            gains = self.realise((need - budget) / passed_on)
            self.note("gains for the target", gains > 0)
            budget += gains * passed_on
        self.note("target missed", budget < 0.99 * need)
        self.note("target exceeded", budget > 1.01 * need)
        for gap, line in zip(gaps, self.contracts, strict=True):
            line.served += gap * budget / need if budget < need else gap + (budget - need) / pm

    def release(self, need):
        policy = self.policy.crediting
        wanted = max(need, policy.minimum_release * sum(self.ppb))
        released = self.ppb.pop(0)
        allowed = policy.maximum_release * sum(self.ppb)
        self.note("release at its limit", wanted - released > allowed > 0)
        extra = min(max(wanted - released, 0.0), allowed)
        for age, vintage in enumerate(self.ppb):
            taken = min(vintage, extra)
            self.ppb[age] -= taken
            extra -= taken
            released += taken
        return released

    def legal_minimum(self):
        now = self.now
        self.technical = now["acquisition_loadings"] + now["management_loadings"] + now["penalties"]
        self.technical += now["annuity_result"] - now["expenses"]
        owed = 0.85 * self.part * self.income + (0.9 if self.technical > 0 else 1.0) * self.technical
        self.note("loss carried forward", 0 < self.debit < owed)
        owed -= self.debit
        self.debit = max(-owed, 0.0) if self.rules.carry_forward_losses else 0.0
        credited = now["net_interest"] + now["management_loadings"] - now["profit_sharing_released"]
        now["profit_sharing_added"] += max(max(owed, 0.0) - credited - now["profit_sharing_added"], 0.0)
        self.ppb.append(now["profit_sharing_added"])

"""A contract's buttons, which each flow brings. What callers ask for comes first."""

from billing.admin.deposits import actions as deposits
from billing.admin.endings import starting as endings
from billing.admin.price_changes import actions as prices
from billing.admin.service_requests import opening as requests
from billing.admin.volture import starting as volture
from contracts.admin.supplies import ContractAdmin
from dunning.admin.complaints.new import ComplainOfContract
from dunning.admin.endings import Terminate

ContractAdmin.record_actions = (
    *ContractAdmin.record_actions,
    volture.FromContract,
    endings.Withdraw,
    prices.Move,
    requests.OpenRequest,
    ComplainOfContract,
    deposits.AskOfContract,
    deposits.GiveBackOnContract,
    requests.PassOnIndemnity,
    prices.Impose,
    endings.GiveNotice,
    Terminate,
    endings.Suspend,
)

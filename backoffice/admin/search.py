from common.admin.actions import Action


class Search(Action):
    permission = "contracts.view_customer"

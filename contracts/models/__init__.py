from contracts.models.application import Application
from contracts.models.care import CareEvent, CustomerFile, Matter
from contracts.models.care_letter import CareLetter
from contracts.models.complaint import Complaint
from contracts.models.contract import Contract, TaxDeclaration
from contracts.models.customer import Customer
from contracts.models.ending import Ending
from contracts.models.index import IndexDay, IndexValue
from contracts.models.offer import Offer
from contracts.models.price_change import PriceChange
from contracts.models.seller import Seller
from contracts.models.service_request import ServiceRequest
from contracts.models.supply_point import Commodity, Distributor, SupplyPoint
from contracts.models.terms import GeneralTerms
from contracts.models.voltura import Voltura

__all__ = [
    "Application",
    "CareEvent",
    "CareLetter",
    "Commodity",
    "Complaint",
    "Contract",
    "Customer",
    "CustomerFile",
    "Distributor",
    "Ending",
    "GeneralTerms",
    "IndexDay",
    "IndexValue",
    "Matter",
    "Offer",
    "PriceChange",
    "Seller",
    "ServiceRequest",
    "SupplyPoint",
    "TaxDeclaration",
    "Voltura",
]

"""The DOI of each publication that a preset or starting scenario names."""

from functools import cache

DOIS = {
    "Kretzschmar 2020": "10.1016/S2468-2667(20)30157-2",
    "Davis 2021": "10.1038/s41467-021-25531-5",
    "McAloon 2020": "10.1136/bmjopen-2020-039652",
    "Ashcroft 2020": "10.4414/smw.2020.20336",
    "Du 2022": "10.3390/v14040821",
    "Shang 2022": "10.3390/vaccines10071049",
    "Park 2023": "10.1073/pnas.2221887120",
    "Riley 2003": "10.1126/science.1086478",
    "Lipsitch 2003": "10.1126/science.1086616",
    "Wilder-Smith 2005": "10.3201/eid1107.041165",
    "Lloyd-Smith 2005": "10.1038/nature04153",
    "Biggerstaff 2014": "10.1186/1471-2334-14-480",
    "Nishiura 2011": "10.1016/j.jtbi.2010.12.017",
    "Tsang 2023": "10.1073/pnas.2304750120",
    "Althaus 2014": "10.1371/currents.outbreaks.91afb5e0f279e7f29e7056095255b288",
    "Lau 2017": "10.1073/pnas.1614595114",
    "WHO 2015": "10.1056/NEJMc1414992",
    "Guo 2022": "10.1002/jmv.28248",
    "Madewell 2022": "10.1101/2022.10.26.22281516",
    "Miura 2024": "10.1093/infdis/jiad091",
    "Lessler 2009": "10.1016/S1473-3099(09)70069-6",
    "Lessler, Reich and Cummings 2009": "10.1056/NEJMoa0906089",
    "Vink 2014": "10.1093/aje/kwu209",
    "Guerra 2017": "10.1016/S1473-3099(17)30307-9",
    "Kretzschmar 2010": "10.1371/journal.pmed.1000291",
    "Cowling 2015": "10.2807/1560-7917.es2015.20.25.21163",
    "Al-Tawfiq 2019": "10.1016/j.tmaid.2018.12.003",
    "Kucharski 2015": "10.2807/1560-7917.ES2015.20.25.21167",
    "Pavlin 2014": "10.1186/1756-0500-7-906",
    "Ajelli 2012": "10.1371/journal.pone.0050948",
    "Marziano 2024": "10.3201/eid3010.240665",
    "Nishiura 2009": "10.1016/j.ijheh.2007.10.003",
    "Gani 2001": "10.1038/414748a",
    "Gani 2004": "10.3201/eid1004.030509",
    "Ponce 2024": "10.3201/eid3006.231095",
    "a 2023 meta-analysis": "10.1007/s15010-023-02133-5",
    "Ward 2022": "10.1136/bmj-2022-073153",
    "Ward 2024": "10.1038/s41467-024-47199-3",
    "the DRC ring study": "10.1056/NEJMoa1904387",
    "Pischel 2024": "10.1016/j.vaccine.2024.06.021",
}


@cache
def with_doi(source: str) -> str:
    dois = [f"doi:{doi}" for name, doi in DOIS.items() if name in source]
    return f"{source} ({', '.join(dois)})" if dois else source

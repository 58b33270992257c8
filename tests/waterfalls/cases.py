"""The cases that test the law. None of their codes is among those of `training.py`."""

IRREGULAR = {
    "irregular 1/2": "{lambda: {3: 0.5, 8: 0.5}, rho: {8: 0.3, 9: 0.7}}",
    "irregular 1/3": "{lambda: {3: 0.55, 12: 0.45}, rho: {6: 0.2, 7: 0.8}}",
    "irregular 3/4": "{lambda: {4: 0.6, 14: 0.4}, rho: {22: 0.6, 23: 0.4}}",
}
PROTOGRAPH = {
    "protograph 1/2": "[[1,1,2,0,1,2],[1,2,0,1,1,3],[1,0,1,2,2,3]]",
    "protograph 2/3": "[[1,2,1,2,2,4],[2,1,2,2,2,4]]",
    "protograph 1/4": "[[1,1,1,2],[2,1,0,2],[0,1,2,2]]",
}
CASES = [
    ("gallager:4,6", "biawgn", 1200, 15),
    ("gallager:4,6", "bec", 6000, 200),
    ("gallager:4,7", "bsc", 2100, 30),
    ("gallager:4,7", "biawgn", 15_960, 50),
    ("gallager:3,7", "biawgn", 2800, 100),
    ("gallager:3,7", "bilc", 7000, 20),
    ("gallager:3,9", "bec", 9000, 15),
    ("gallager:4,12", "bilc", 1800, 200),
    ("gallager:4,20", "biawgn", 4000, 20),
    ("gallager:5,40", "bsc", 4000, 50),
    ("gallager:5,40", "bec", 1600, 100),
    ("gallager:6,8", "biawgn", 1600, 30),
    ("gallager:6,8", "bilc", 3200, 15),
    ("irregular 1/2", "biawgn", 1200, 200),
    ("irregular 1/2", "bsc", 4000, 20),
    ("irregular 1/2", "bec", 16_000, 50),
    ("irregular 1/3", "biawgn", 3000, 15),
    ("irregular 1/3", "bilc", 1500, 50),
    ("irregular 1/3", "bec", 2000, 200),
    ("irregular 3/4", "biawgn", 6000, 30),
    ("irregular 3/4", "bsc", 2000, 100),
    ("irregular 3/4", "bilc", 2400, 15),
    ("protograph 1/2", "biawgn", 2400, 20),
    ("protograph 1/2", "bec", 1200, 30),
    ("protograph 1/2", "bilc", 4800, 200),
    ("protograph 2/3", "bsc", 1800, 15),
    ("protograph 2/3", "biawgn", 8400, 100),
    ("protograph 1/4", "biawgn", 2000, 50),
    ("protograph 1/4", "bsc", 3200, 200),
    ("protograph 1/4", "bec", 4000, 20),
    ("nr:1200,6000", "biawgn", 6000, 100),
    ("nr:1500,4500", "qam:16", 4500, 20),
    ("nr:3000,7000", "bsc", 7000, 200),
    ("nr:6000,6750", "biawgn", 6750, 15),
]
STANDARDS = [
    ("N1296_R23.qc", {}, "biawgn", 1296, 15),
    ("N1296_R23.qc", {}, "bilc", 1296, 100),
    ("5G_bg1.csv", {"punctured": "0,1", "rows": 24}, "biawgn", 4224, 20),
    ("5G_bg1.csv", {"punctured": "0,1", "rows": 13}, "bsc", 2112, 200),
    ("5G_bg2.csv", {"punctured": "0,1", "rows": 22}, "biawgn", 1920, 50),
    ("5G_bg2.csv", {"punctured": "0,1", "rows": 17}, "bec", 3200, 30),
]

WITH_FLOORS = {
    "cycles 1/2": "{lambda: {2: 0.2, 3: 0.3, 8: 0.5}, rho: {7: 0.4, 8: 0.6}}",
    "cycles 2/5": "[[2,1,0,1,2],[0,1,2,1,2],[0,0,1,1,3]]",
}
FLOORS = [
    ("cycles 1/2", "bec", 2000, 200),
    ("cycles 1/2", "biawgn", 2000, 50),
    ("cycles 2/5", "bsc", 2000, 50),
]

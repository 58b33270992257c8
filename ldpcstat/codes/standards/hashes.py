"""The SHA-256 of each standard's table, by the name that its owners gave the file."""

SHA256 = {
    "5G_bg1.csv": "4ae766634def05dc45e4903c775a5ad7e1feb067747a644504b6d8c90d33b1ed",
    "5G_bg2.csv": "4f4db6f7607446984c0b1dc6243bff4286f6fbad3a477f29d84a5e0edab523fb",
    "N1296_R12.qc": "57a1ff2f4bc07ca8720c81962f124eebea54803d4884000ce4d8213bcdf43ec7",
    "N1296_R23.qc": "af1ad73e3254690dae6cfcd4cb26e43eb0a482bd9881cdc3113980f97f5842c6",
    "N1296_R34.qc": "bfb80dc2547b8ee20bc7c924b6f3940d8201693d668fa4a59c561b89301e32b3",
    "N1296_R56.qc": "3755cdc760229cc690d7b584f1614dee7df35607aebea6bb93b30ac45d334b0c",
    "N1944_R12.qc": "8909c09a33e8212ea33c3e558c81a8d2c50260b6ccefff22fe4644f830a71144",
    "N1944_R23.qc": "b5bc8fd905e98f92762f0675f83a4b35b71570df00b604af34e0e9fb3daa5f94",
    "N1944_R34.qc": "8636e2da10051dd4bdf5fcf89282afc65c86ad58d8379258879f3a29758fb846",
    "N1944_R56.qc": "ea831d28b47b3a85d93ac80e155e81fb84007966779251c47996dcf5c2bf1e1a",
    "N648_R12.qc": "9000dffbc2ecd2d37fd9a57473c62dd99a8eed99ce811dd15a7fef6e5a805770",
    "N648_R23.qc": "24e639bc885be9ba23083010b1b7731d347ec784e101b70d76762f0893227ee4",
    "N648_R34.qc": "2a12a2c2efbb797ff2748c9d06480bd05f009c713c7e6dfcfa6c6a47d3e7f6fe",
    "N648_R56.qc": "ab575ced951f7f785835166dabb3b92baea70bf11a24bdf88ab849c8f1f5eacb",
    "ldpc_table_FECFRAME_NORMAL_C1_2.csv": (
        "ecdd12ac1d3ed4fc006911d87b8314e279968e3f822d4cea530ca2aedbcbe8d0"
    ),
    "ldpc_table_FECFRAME_NORMAL_C1_3.csv": (
        "ebd2ed47ec09557e8b70dd89b4bb6f0e5358578ac13a21e9756a59d3b6259955"
    ),
    "ldpc_table_FECFRAME_NORMAL_C1_4.csv": (
        "1bad687b3edcc8cc7cfa4c6b7dd48b199264b2bb57711261b63bb508cd08f52c"
    ),
    "ldpc_table_FECFRAME_NORMAL_C2_3.csv": (
        "48fc23328c8c365595fc328b4c0d2220fcfcb9fe79261938b7038fa84793267d"
    ),
    "ldpc_table_FECFRAME_NORMAL_C2_5.csv": (
        "4eff3dddb5ad2c645d60bcb774a020b2eeb395537759e44eb37bf6281f1fe7d3"
    ),
    "ldpc_table_FECFRAME_NORMAL_C3_4.csv": (
        "460fba735739b1d3a6130e485b19857ad2b196cc4b662a5dff28e24c30faf269"
    ),
    "ldpc_table_FECFRAME_NORMAL_C3_5.csv": (
        "6ccf083cec263d13517129d8edcec15845b9b6c8184910b3bbbdd5a75b5e225b"
    ),
    "ldpc_table_FECFRAME_NORMAL_C4_5.csv": (
        "f5527a31dd276c710d1cea7d4433618b5cccdf6e26dde47d8f4c935b2d18ce41"
    ),
    "ldpc_table_FECFRAME_NORMAL_C5_6.csv": (
        "762861e50b288bc2d3cf5d3902e62f489cfd8dad004154bc177744382e266ded"
    ),
    "ldpc_table_FECFRAME_NORMAL_C8_9.csv": (
        "7220aee6b3cd0fd82598ce4099fab0f3d8d8743e4a68fae6923434ae13119f8f"
    ),
    "ldpc_table_FECFRAME_NORMAL_C9_10.csv": (
        "f702c4e163a606bcb7d6d8b28b9cfa30dc3329c4810b97e29e24bfe52d332387"
    ),
    "ldpc_table_FECFRAME_SHORT_C1_2.csv": (
        "99d294bc661e554e765206694f2aebd1eb258faef83f1b6ce70cf6d122c1d6ca"
    ),
    "ldpc_table_FECFRAME_SHORT_C1_3.csv": (
        "2f8ace1b5973baa0e7460fb415d11e0adf106c8bd49328973ff361acdff2b898"
    ),
    "ldpc_table_FECFRAME_SHORT_C1_4.csv": (
        "5c691561a60935e34c1a13b3b21f68ef00a067e31627682768ba1e03845cc4ed"
    ),
    "ldpc_table_FECFRAME_SHORT_C2_3.csv": (
        "e4be99b8764d80b27f3852d21485a6e340aa9e0070ba796fa27e6913867fd02b"
    ),
    "ldpc_table_FECFRAME_SHORT_C2_5.csv": (
        "7af17f5c8b8ea206a123c3f2057ea0298e7bcd27ab28d1f7645cf58ad34f9cad"
    ),
    "ldpc_table_FECFRAME_SHORT_C3_4.csv": (
        "3a8ff22a5945e37ad0522ea501d5c47207b15bd97d5d52e8c700d58ede7e2651"
    ),
    "ldpc_table_FECFRAME_SHORT_C3_5.csv": (
        "3262edd762341cd8cc51ae930139a8ff109491af1906cf2031f36e6ebd08d9d1"
    ),
    "ldpc_table_FECFRAME_SHORT_C4_5.csv": (
        "a00d37f845d2ba9224475b66b3bfe4fb876099563a00efdd50f8d88183e3dd2b"
    ),
    "ldpc_table_FECFRAME_SHORT_C5_6.csv": (
        "c4c5399f16f3d051a2bbae1fe5e96debfdab1cf2a231845770944098de5a01a2"
    ),
    "ldpc_table_FECFRAME_SHORT_C8_9.csv": (
        "4eca0fdd64962438244f61039e50ddf91e87ca696440d9684d701a13846a9130"
    ),
    "wimax_2304_0_5.alist": "5f9e1c828d85d1e490c611898f7e7c4c3c425f9d6f47ec3d2d59fbe05ed2afe9",
    "wimax_2304_0_66A.alist": "45fef7dad9ab3a6a1fc861547ecccbd984969c454f0e7af4f6ee36c8eadaa87d",
    "wimax_2304_0_66B.alist": "0352af6db0043692d4cb8b5d686ffde294028ec83486abc18eb2fa90ef17be3e",
    "wimax_2304_0_75A.alist": "c77114f83e399aa94b59e49cb7a05233817161a66469b9a5eacc2529d49765b7",
    "wimax_2304_0_75B.alist": "a8651a455c97e6fb1095f60ae02fb1dc9666b049f7fe3bccd4436b0dfb64b5b2",
    "wimax_2304_0_83.alist": "7baad6f990bacad0486fa25cff9b290d627f79ce64683523a9fa9188d9deba62",
}

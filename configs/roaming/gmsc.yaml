# The gateway: it takes calls from the network and asks the HLR where they go.
node:
  address: "491710000001"
  point_code: 1
  country_code: "49"

links:
  - {name: scp, connect: 127.0.0.1:2905, point_code: 2}
  - {name: hlr, connect: 127.0.0.1:2906, point_code: 3}
  - {name: vmsc, listen: 127.0.0.1:2907, point_code: 4}

title_routes:
  - {prefix: "491710000099", point_code: 2}
  - {prefix: "49172", point_code: 3}

sip:
  listen: 127.0.0.1:5060

media:
  ports: 20000-24999

trunks:
  - {name: pstn, peer: 127.0.0.1:5072}
  - {name: vmsc, peer: 127.0.0.1:5062}

routes:
  - {prefix: "4917199", trunk: vmsc}       # its roaming numbers
  - {prefix: "", trunk: pstn}

hlr:
  prefixes: ["49172"]
  optimal_routeing: true

records:
  dir: records/gmsc

state:
  dir: state/gmsc

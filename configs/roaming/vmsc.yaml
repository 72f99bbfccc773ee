# The visited MSC: phones register here, and their services come from the HLR.
node:
  address: "491710000002"
  point_code: 4
  country_code: "49"

links:
  - {name: scp, connect: 127.0.0.1:2905, point_code: 2}
  - {name: hlr, connect: 127.0.0.1:2906, point_code: 3}
  - {name: gmsc, connect: 127.0.0.1:2907, point_code: 1}

title_routes:
  - {prefix: "491710000001", point_code: 1}
  - {prefix: "491710000099", point_code: 2}
  - {prefix: "49172", point_code: 3}

sip:
  listen: 127.0.0.1:5062

media:
  ports: 25000-29999

trunks:
  - {name: gmsc, peer: 127.0.0.1:5060}
  - {name: phones, peer: 127.0.0.1:5071, role: access}

routes:
  - {prefix: "", trunk: gmsc}

hlr:
  prefixes: ["49172"]
  optimal_routeing: true
  e214: [{imsi_prefix: "00101", title_prefix: "49172"}]
  roaming_numbers: {first: "491719900000", count: 1000}

# What a SIM would hold.
subscribers:
  - {msisdn: "491721000000", imsi: "001010000000000", count: 1000, password: lab-only}

records:
  dir: records/vmsc

state:
  dir: state/vmsc

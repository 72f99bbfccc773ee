# Any switch may get any subscriber's call, so all have the same list.
- msisdn: "491711000001"
  imsi: "001010000000001"
  count: 1000
  o_csi: {scf: "491710000099", service_key: 100}

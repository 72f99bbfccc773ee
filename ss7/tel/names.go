package tel

var natureNames = names[Nature]{
	NatureSubscriber:      "subscriber",
	NatureUnknown:         "unknown",
	NatureNational:        "national",
	NatureInternational:   "international",
	NatureNetworkSpecific: "networkSpecific",
	natureBCDOnly + 6:     "abbreviated",
}

// String returns the value's name, or its number if it has none.
func (n Nature) String() string { return natureNames.format(n) }

// MarshalText implements [encoding.TextMarshaler].
func (n Nature) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText accepts a name or a number.
func (n *Nature) UnmarshalText(text []byte) error {
	return natureNames.parse(n, "nature of address", text)
}

var planNames = names[Plan]{
	PlanUnknown: "unknown",
	PlanISDN:    "isdn",
	3:           "data",
	4:           "telex",
}

// String returns the value's name, or its number if it has none.
func (p Plan) String() string { return planNames.format(p) }

// MarshalText implements [encoding.TextMarshaler].
func (p Plan) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText accepts a name or a number.
func (p *Plan) UnmarshalText(text []byte) error {
	return planNames.parse(p, "numbering plan", text)
}

var presentationNames = names[Presentation]{
	PresentationAllowed:             "allowed",
	PresentationRestricted:          "restricted",
	AddressNotAvailable:             "addressNotAvailable",
	PresentationRestrictedByNetwork: "restrictedByNetwork",
}

// String returns the value's name, or its number if it has none.
func (p Presentation) String() string { return presentationNames.format(p) }

// MarshalText implements [encoding.TextMarshaler].
func (p Presentation) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText accepts a name or a number.
func (p *Presentation) UnmarshalText(text []byte) error {
	return presentationNames.parse(p, "presentation", text)
}

var screeningNames = names[Screening]{
	UserProvidedNotVerified: "userProvidedNotVerified",
	UserProvidedPassed:      "userProvidedPassed",
	UserProvidedFailed:      "userProvidedFailed",
	NetworkProvided:         "networkProvided",
}

// String returns the value's name, or its number if it has none.
func (s Screening) String() string { return screeningNames.format(s) }

// MarshalText implements [encoding.TextMarshaler].
func (s Screening) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts a name or a number.
func (s *Screening) UnmarshalText(text []byte) error {
	return screeningNames.parse(s, "screening", text)
}

var qualifierNames = names[Qualifier]{
	AdditionalCalledNumber:       "additionalCalledNumber",
	AdditionalConnectedNumber:    "additionalConnectedNumber",
	AdditionalCallingPartyNumber: "additionalCallingPartyNumber",
}

// String returns the value's name, or its number if it has none.
func (q Qualifier) String() string { return qualifierNames.format(q) }

// MarshalText implements [encoding.TextMarshaler].
func (q Qualifier) MarshalText() ([]byte, error) { return []byte(q.String()), nil }

// UnmarshalText accepts a name or a number.
func (q *Qualifier) UnmarshalText(text []byte) error {
	return qualifierNames.parse(q, "number qualifier", text)
}

var encodingSchemeNames = names[EncodingScheme]{
	SchemeBCD:    "bcd",
	SchemeIA5:    "ia5",
	SchemeBinary: "binary",
}

// String returns the value's name, or its number if it has none.
func (s EncodingScheme) String() string { return encodingSchemeNames.format(s) }

// MarshalText implements [encoding.TextMarshaler].
func (s EncodingScheme) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts a name or a number.
func (s *EncodingScheme) UnmarshalText(text []byte) error {
	return encodingSchemeNames.parse(s, "encoding scheme", text)
}

var categoryNames = names[Category]{
	CategoryUnknown:         "unknown",
	CategoryOperatorFrench:  "operatorFrench",
	CategoryOperatorEnglish: "operatorEnglish",
	CategoryOperatorGerman:  "operatorGerman",
	CategoryOperatorRussian: "operatorRussian",
	CategoryOperatorSpanish: "operatorSpanish",
	CategoryOrdinary:        "ordinary",
	CategoryPriority:        "priority",
	CategoryData:            "data",
	CategoryTest:            "test",
	CategoryPayphone:        "payphone",
}

// String returns the value's name, or its number if it has none.
func (c Category) String() string { return categoryNames.format(c) }

// MarshalText implements [encoding.TextMarshaler].
func (c Category) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText accepts a name or a number.
func (c *Category) UnmarshalText(text []byte) error {
	return categoryNames.parse(c, "category", text)
}

var redirectingIndicatorNames = names[RedirectingIndicator]{
	NoRedirection:                "noRedirection",
	CallRerouted:                 "callRerouted",
	CallReroutedAllRestricted:    "callReroutedAllRestricted",
	CallDiverted:                 "callDiverted",
	CallDivertedAllRestricted:    "callDivertedAllRestricted",
	CallReroutedNumberRestricted: "callReroutedNumberRestricted",
	CallDivertedNumberRestricted: "callDivertedNumberRestricted",
}

// String returns the value's name, or its number if it has none.
func (i RedirectingIndicator) String() string { return redirectingIndicatorNames.format(i) }

// MarshalText implements [encoding.TextMarshaler].
func (i RedirectingIndicator) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText accepts a name or a number.
func (i *RedirectingIndicator) UnmarshalText(text []byte) error {
	return redirectingIndicatorNames.parse(i, "redirecting indicator", text)
}

var redirectionReasonNames = names[RedirectionReason]{
	RedirectedUnknown:       "unknown",
	RedirectedBusy:          "busy",
	RedirectedNoReply:       "noReply",
	RedirectedUnconditional: "unconditional",
	DeflectedDuringAlerting: "deflectedDuringAlerting",
	DeflectedImmediately:    "deflectedImmediately",
	RedirectedNotReachable:  "notReachable",
}

// String returns the value's name, or its number if it has none.
func (r RedirectionReason) String() string { return redirectionReasonNames.format(r) }

// MarshalText implements [encoding.TextMarshaler].
func (r RedirectionReason) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText accepts a name or a number.
func (r *RedirectionReason) UnmarshalText(text []byte) error {
	return redirectionReasonNames.parse(r, "redirection reason", text)
}

var permissionNames = names[Permission]{
	NoIndication: "noIndication",
	Accept:       "accept",
	Reject:       "reject",
}

// String returns the value's name, or its number if it has none.
func (p Permission) String() string { return permissionNames.format(p) }

// MarshalText implements [encoding.TextMarshaler].
func (p Permission) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText accepts a name or a number.
func (p *Permission) UnmarshalText(text []byte) error {
	return permissionNames.parse(p, "treatment indicator", text)
}

var carrierSelectionNames = names[CarrierSelection]{
	CarrierNoIndication:              "noIndication",
	CarrierPresubscribedNotDialled:   "presubscribedNotDialled",
	CarrierPresubscribedDialled:      "presubscribedDialled",
	CarrierPresubscribedUndetermined: "presubscribedUndetermined",
	CarrierDialled:                   "dialled",
}

// String returns the value's name, or its number if it has none.
func (s CarrierSelection) String() string { return carrierSelectionNames.format(s) }

// MarshalText implements [encoding.TextMarshaler].
func (s CarrierSelection) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts a name or a number.
func (s *CarrierSelection) UnmarshalText(text []byte) error {
	return carrierSelectionNames.parse(s, "carrier selection", text)
}

var causeLocationNames = names[CauseLocation]{
	LocationUser:               "user",
	LocationPrivateLocal:       "privateLocal",
	LocationPublicLocal:        "publicLocal",
	LocationTransit:            "transit",
	LocationPublicRemote:       "publicRemote",
	LocationPrivateRemote:      "privateRemote",
	LocationInternational:      "international",
	LocationBeyondInterworking: "beyondInterworking",
}

// String returns the value's name, or its number if it has none.
func (l CauseLocation) String() string { return causeLocationNames.format(l) }

// MarshalText implements [encoding.TextMarshaler].
func (l CauseLocation) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText accepts a name or a number.
func (l *CauseLocation) UnmarshalText(text []byte) error {
	return causeLocationNames.parse(l, "cause location", text)
}

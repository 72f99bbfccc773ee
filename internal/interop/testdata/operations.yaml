# Every field and alternative of every operation, with no value at its default.
# A sample is sent in each phase from "since", or from its operation's first.
- operation: initialDP
  argument:
    serviceKey: 2147483647
    calledPartyNumber: "+447700900002"
    callingPartyNumber: {digits: "+447700900001", presentation: 1, screening: 3}
    callingPartysCategory: 10
    cGEncountered: scpOverload
    iPSSPCapabilities: "01"
    locationNumber: "+4477009"
    originalCalledPartyID: "+447700900003"
    extensions: &extensions
      - {type: {local: 7}, value: 0101ff}
      - {type: {global: 1.2.826.0.1249.58.1.0}, value: "0500"}
    highLayerCompatibility: "9181"
    additionalCallingPartyNumber: {digits: "+447700900004", qualifier: 6}
    bearerCapability: {bearerCap: 8090a3}
    eventTypeBCSM: collectedInfo
    redirectingPartyID: "+447700900005"
    redirectionInformation: &redirection {indicator: 3, originalReason: 1, counter: 2, reason: 6}
    cause: 17
    serviceInteractionIndicatorsTwo: &indicators
      forwardServiceInteractionInd:
        conferenceTreatmentIndicator: 2
        callDiversionTreatmentIndicator: 1
        callingPartyRestrictionIndicator: presentationRestricted
      backwardServiceInteractionInd: {conferenceTreatmentIndicator: 1, callCompletionTreatmentIndicator: 2}
      bothwayThroughConnectionInd: bothwayPathNotRequired
      connectedNumberTreatmentInd: presentCalledINNumber
      nonCUGCall: true
      holdTreatmentIndicator: 2
      cwTreatmentIndicator: 1
      ectTreatmentIndicator: 2
    cug-Index: 32767
    cug-Interlock: "12340007"
    cug-OutgoingAccess: true
    iMSI: "234150123456789"
    subscriberState: {netDetNotReachable: imsiDetached}
    locationInformation:
      ageOfLocationInformation: 300
      geographicalInformation: "1049410000a1b205"
      vlr-number: "+447700900100"
      locationNumber: "+4477008"
      cellGlobalIdOrServiceAreaIdOrLAI:
        cellGlobalIdOrServiceAreaIdFixedLength: &cell {mcc: "234", mnc: "15", lac: 4660, ci: 22136}
      extensionContainer: a100
      selectedLSA-Id: "010203"
      msc-Number: "+447700900101"
      geodeticInformation: "001049410000a1b20544"
      currentLocationRetrieved: true
      sai-Present: true
      locationInformationEPS:
        e-utranCellGlobalIdentity: 32f45100000101
        trackingAreaIdentity: 32f4510001
        extensionContainer: a100
        geographicalInformation: "1049410000a1b206"
        geodeticInformation: "001049410000a1b20644"
        currentLocationRetrieved: true
        ageOfLocationInformation: 2
        mme-Name: 6d6d652e6578616d706c65
      userCSGInformation: {csg-Id: 1234567, extensionContainer: a100, accessMode: "01", cmi: "01"}
    ext-basicServiceCode: &telephony {ext-Teleservice: "11"}
    callReferenceNumber: "0102030405060708"
    mscAddress: "+447700900102"
    calledPartyBCDNumber: "*100#"
    timeAndTimezone: 2026-12-20T07:49:38-03:30
    callForwardingSS-Pending: true
    initialDPArgExtension:
      gmscAddress: "+447700900103"
      forwardingDestinationNumber: "+447700900006"
      ms-Classmark2: 3319a2
      iMEI: "3534560123456701"
      supportedCamelPhases: phase1,phase2,phase4
      offeredCamel4Functionalities: initiateCallAttempt,playTone,warningToneEnhancements,collectInformation
      bearerCapability2: {bearerCap: "8890"}
      ext-basicServiceCode2: &data {ext-BearerService: 1f}
      highLayerCompatibility2: "9184"
      lowLayerCompatibility: 8090a3
      lowLayerCompatibility2: "8890"
      enhancedDialledServicesAllowed: true
      uu-Data: {uuIndicator: "84", uui: "046869", uusCFInteraction: true, extensionContainer: a100}
      collectInformationAllowed: true
      releaseCallArgExtensionAllowed: true
- operation: initialDP
  argument:
    serviceKey: 0
    subscriberState: {assumedIdle: true}
    locationInformation: &location
      cellGlobalIdOrServiceAreaIdOrLAI: {laiFixedLength: &area {mcc: "310", mnc: "410", lac: 258}}
- operation: initialDP
  since: 2
  argument: {serviceKey: 1, carrier: &carrier {selection: 1, id: "0288"}}
  shown:
    2: {initialDPArgExtension: {naCarrierInformation: &naCarrier {naCarrierId: "222088", naCICSelectionType: 1}}}
- {operation: initialDP, argument: {serviceKey: 128, subscriberState: {camelBusy: true}}}
- {operation: initialDP, argument: {serviceKey: 127, subscriberState: {notProvidedFromVLR: true}}}

- operation: connect
  argument:
    destinationRoutingAddress: ["+44770090001"]
    alertingPattern: 5
    originalCalledPartyID: "+447700900003"
    extensions: *extensions
    callingPartysCategory: 13
    redirectingPartyID: "+447700900005"
    redirectionInformation: *redirection
    genericNumbers: &generic [{digits: "+447700900004", qualifier: 6}, {digits: "1234", qualifier: 1}]
    serviceInteractionIndicatorsTwo: *indicators
    legToBeConnected: 3
    cug-Interlock: "12340007"
    cug-OutgoingAccess: true
    suppressionOfAnnouncement: true
    oCSIApplicable: true
    bor-InterrogationRequested: true
    suppress-N-CSI: true
# tshark has no phase 2 form of Connect, and misreads its na-Info as naOliInfo.
- operation: connect
  since: 3
  argument:
    destinationRoutingAddress: ["112"]
    carrier: *carrier
    chargeNumber: &charge {digits: "2025550123", nature: 3}
    naOliInfo: 61
- {operation: continue, argument: {}}
- operation: continueWithArgument
  argument:
    alertingPattern: 4
    extensions: *extensions
    serviceInteractionIndicatorsTwo: *indicators
    callingPartysCategory: 11
    genericNumbers: *generic
    cug-Interlock: "12340007"
    cug-OutgoingAccess: true
    chargeNumber: *charge
    carrier: *carrier
    suppressionOfAnnouncement: true
    naOliInfo: 62
    bor-InterrogationRequested: true
    suppress-O-CSI: true
    continueWithArgumentArgExtension:
      {suppress-D-CSI: true, suppress-N-CSI: true, suppressOutgoingCallBarring: true, legOrCallSegment: {legID: 4}}
- {operation: collectInformation, argument: {extensions: *extensions}}
- {operation: releaseCall, argument: {allCallSegments: 31}}
- operation: releaseCall
  since: 4
  argument: {allCallSegmentsWithExtension: {allCallSegments: 21, extensions: *extensions}}

- operation: requestReportBCSMEvent
  argument:
    bcsmEvents:
      - {eventTypeBCSM: oAnswer, monitorMode: notifyAndContinue, legID: 2}
      - {eventTypeBCSM: oDisconnect, monitorMode: interrupted, legID: 1}
      - {eventTypeBCSM: tDisconnect, monitorMode: transparent}
    extensions: *extensions
- operation: requestReportBCSMEvent
  since: 2
  argument:
    bcsmEvents: [{eventTypeBCSM: oNoAnswer, monitorMode: interrupted, dpSpecificCriteria: {applicationTimer: 2047}}]
- operation: requestReportBCSMEvent
  since: 4
  argument:
    bcsmEvents:
      - eventTypeBCSM: oMidCall
        monitorMode: notifyAndContinue
        automaticRearm: true
        dpSpecificCriteria:
          midCallControlInfo:
            {minimumNumberOfDigits: 2, maximumNumberOfDigits: 9, endOfReplyDigit: "#", cancelDigit: "**", startDigit: "*1", interDigitTimeout: 5}
      - eventTypeBCSM: oChangeOfPosition
        monitorMode: notifyAndContinue
        dpSpecificCriteria:
          dpSpecificCriteriaAlt:
            changeOfPositionControlInfo:
              - cellGlobalId: *cell
              - serviceAreaId: *cell
              - locationAreaId: *area
              - inter-SystemHandOver: true
              - inter-PLMNHandOver: true
              - inter-MSCHandOver: true
              - changeOfLocationAlt: {}
            numberOfDigits: 255
            interDigitTimeout: 127

- operation: eventReportBCSM
  argument:
    eventTypeBCSM: oDisconnect
    eventSpecificInformationBCSM: {oDisconnectSpecificInfo: {releaseCause: 16}}
    legID: 1
    miscCallInfo: {messageType: notification}
    extensions: *extensions
- operation: eventReportBCSM
  argument: {eventTypeBCSM: tDisconnect, eventSpecificInformationBCSM: {tDisconnectSpecificInfo: {releaseCause: 31}}}
- operation: eventReportBCSM
  since: 2
  argument: {eventTypeBCSM: routeSelectFailure, eventSpecificInformationBCSM: {routeSelectFailureSpecificInfo: {failureCause: 1}}}
- operation: eventReportBCSM
  since: 2
  argument: {eventTypeBCSM: oCalledPartyBusy, eventSpecificInformationBCSM: {oCalledPartyBusySpecificInfo: {busyCause: 17}}}
- operation: eventReportBCSM
  since: 2
  argument: {eventTypeBCSM: oNoAnswer, eventSpecificInformationBCSM: {oNoAnswerSpecificInfo: {}}}
- operation: eventReportBCSM
  since: 2
  argument:
    eventTypeBCSM: oAnswer
    eventSpecificInformationBCSM:
      oAnswerSpecificInfo: &answer
        destinationAddress: "+447700900002"
        or-Call: true
        forwardedCall: true
        chargeIndicator: charge
        ext-basicServiceCode: *telephony
        ext-basicServiceCode2: *data
- operation: eventReportBCSM
  since: 2
  argument: {eventTypeBCSM: tAnswer, eventSpecificInformationBCSM: {tAnswerSpecificInfo: *answer}}
- operation: eventReportBCSM
  since: 2
  argument:
    eventTypeBCSM: tBusy
    eventSpecificInformationBCSM:
      tBusySpecificInfo: {busyCause: 20, callForwarded: true, routeNotPermitted: true, forwardingDestinationNumber: "+447700900006"}
- operation: eventReportBCSM
  since: 2
  argument:
    eventTypeBCSM: tNoAnswer
    eventSpecificInformationBCSM: {tNoAnswerSpecificInfo: {callForwarded: true, forwardingDestinationNumber: "+447700900006"}}
- operation: eventReportBCSM
  since: 4
  argument:
    eventTypeBCSM: oMidCall
    eventSpecificInformationBCSM: {oMidCallSpecificInfo: {midCallEvents: {dTMFDigitsCompleted: "1234"}}}
- operation: eventReportBCSM
  since: 4
  argument:
    eventTypeBCSM: tMidCall
    eventSpecificInformationBCSM: {tMidCallSpecificInfo: {midCallEvents: {dTMFDigitsTimeOut: "567"}}}
- operation: eventReportBCSM
  since: 4
  argument: {eventTypeBCSM: oTermSeized, eventSpecificInformationBCSM: {oTermSeizedSpecificInfo: {locationInformation: *location}}}
- operation: eventReportBCSM
  since: 4
  argument: {eventTypeBCSM: callAccepted, eventSpecificInformationBCSM: {callAcceptedSpecificInfo: {locationInformation: *location}}}
- operation: eventReportBCSM
  since: 4
  argument: {eventTypeBCSM: oAbandon, eventSpecificInformationBCSM: {oAbandonSpecificInfo: {routeNotPermitted: true}}}
- operation: eventReportBCSM
  since: 4
  argument:
    eventTypeBCSM: oChangeOfPosition
    eventSpecificInformationBCSM:
      oChangeOfPositionSpecificInfo:
        locationInformation: *location
        metDPCriteriaList:
          - enteringCellGlobalId: *cell
          - leavingCellGlobalId: *cell
          - enteringServiceAreaId: *cell
          - leavingServiceAreaId: *cell
          - enteringLocationAreaId: *area
          - leavingLocationAreaId: *area
- operation: eventReportBCSM
  since: 4
  argument:
    eventTypeBCSM: tChangeOfPosition
    eventSpecificInformationBCSM:
      tChangeOfPositionSpecificInfo:
        metDPCriteriaList:
          - inter-SystemHandOverToUMTS: true
          - inter-SystemHandOverToGSM: true
          - inter-PLMNHandOver: true
          - inter-MSCHandOver: true
          - metDPCriterionAlt: {}
- operation: eventReportBCSM
  since: 4
  argument:
    eventTypeBCSM: oServiceChange
    eventSpecificInformationBCSM:
      dpSpecificInfoAlt:
        oServiceChangeSpecificInfo: {ext-basicServiceCode: *data, initiatorOfServiceChange: b-side, natureOfServiceChange: networkInitiated}
        tServiceChangeSpecificInfo: {ext-basicServiceCode: *telephony, initiatorOfServiceChange: a-side, natureOfServiceChange: userInitiated}
        collectedInfoSpecificInfo: {calledPartyNumber: "0800123"}

- operation: applyCharging
  argument:
    aChBillingChargingCharacteristics:
      timeDurationCharging:
        maxCallPeriodDuration: 864000
        releaseIfdurationExceeded: true
        tariffSwitchInterval: 86400
        audibleIndicator: {tone: true}
        extensions: *extensions
    partyToCharge: 2
    extensions: *extensions
    aChChargingAddress: {legID: 3}
  shown:
    2:
      timeDurationCharging:
        maxCallPeriodDuration: 864000
        releaseIfdurationExceeded: {tone: true, extensions: *extensions}
        tariffSwitchInterval: 86400
      partyToCharge: 2
    3:
      timeDurationCharging:
        {maxCallPeriodDuration: 864000, releaseIfdurationExceeded: true, tariffSwitchInterval: 86400, tone: true, extensions: *extensions}
      partyToCharge: 2
- operation: applyCharging
  since: 4
  argument:
    aChBillingChargingCharacteristics:
      timeDurationCharging:
        maxCallPeriodDuration: 70
        audibleIndicator:
          burstList:
            warningPeriod: 5
            bursts: &bursts {numberOfBursts: 2, burstInterval: 1200, numberOfTonesInBurst: 1, toneDuration: 20, toneInterval: 4}
    aChChargingAddress: {srfConnection: 127}
- operation: applyChargingReport
  argument:
    timeDurationChargingResult:
      partyToCharge: 1
      timeInformation: {timeIfNoTariffSwitch: 70}
      legActive: false
      callLegReleasedAtTcpExpiry: true
      extensions: *extensions
      aChChargingAddress: {legID: 2}
- operation: applyChargingReport
  argument:
    timeDurationChargingResult:
      partyToCharge: 2
      timeInformation: {timeIfTariffSwitch: {timeSinceTariffSwitch: 15, tariffSwitchInterval: 864000}}
- operation: furnishChargingInformation
  argument: {fCIBCCCAMELsequence1: {freeFormatData: cafe0001, partyToCharge: 2, appendFreeFormatData: append}}
- operation: sendChargingInformation
  argument:
    sCIBillingChargingCharacteristics:
      aOCBeforeAnswer:
        aOCInitial: {e1: 0, e2: 200, e3: 100, e4: 4, e5: 5, e6: 6, e7: 8191}
        aOCSubsequent: &subsequent {cAI-GSM0224: {e1: 9}, tariffSwitchInterval: 600}
    partyToCharge: 1
    extensions: *extensions
- operation: sendChargingInformation
  argument: {sCIBillingChargingCharacteristics: {aOCAfterAnswer: *subsequent}, partyToCharge: 2}
- operation: sendChargingInformation
  since: 4
  argument: {sCIBillingChargingCharacteristics: {aOC-extension: {}}, partyToCharge: 1}

- operation: callInformationRequest
  argument:
    requestedInformationTypeList: [callAttemptElapsedTime, callStopTime, callConnectedElapsedTime, releaseCause]
    extensions: *extensions
    legID: 1
- operation: callInformationReport
  argument:
    requestedInformationList:
      - {requestedInformationType: callAttemptElapsedTime, requestedInformationValue: {callAttemptElapsedTimeValue: 255}}
      - {requestedInformationType: callStopTime, requestedInformationValue: {callStopTimeValue: "2026-12-20T07:49:38"}}
      - {requestedInformationType: callConnectedElapsedTime, requestedInformationValue: {callConnectedElapsedTimeValue: 72000}}
      - {requestedInformationType: releaseCause, requestedInformationValue: {releaseCauseValue: 16}}
    extensions: *extensions
    legID: 1

- operation: callGap
  argument:
    gapCriteria: {basicGapCriteria: {calledAddressValue: "+4480"}}
    gapIndicators: {duration: -2, gapInterval: -1}
    controlType: manuallyInitiated
    gapTreatment: {releaseCause: 42}
    extensions: *extensions
- operation: callGap
  argument:
    gapCriteria: {compoundGapCriteria: {basicGapCriteria: {gapOnService: {serviceKey: 100}}, scfID: "91447700"}}
    gapIndicators: &gap {duration: 86400, gapInterval: 60000}
    gapTreatment: {informationToSend: {tone: {toneID: 3}}}
- operation: callGap
  argument:
    gapCriteria: {basicGapCriteria: {calledAddressAndService: {calledAddressValue: "+44801", serviceKey: 7}}}
    gapIndicators: *gap
- operation: callGap
  argument:
    gapCriteria: {basicGapCriteria: {callingAddressAndService: {callingAddressValue: "+4477", serviceKey: 8}}}
    gapIndicators: *gap

- {operation: activityTest, argument: {}}
- {operation: resetTimer, argument: {timervalue: 600, extensions: *extensions, callSegmentID: 2}}
- {operation: cancel, argument: {invokeID: -128}}
- {operation: cancel, argument: {allRequests: true}}
- {operation: cancel, since: 4, argument: {callSegmentToCancel: {invokeID: 5, callSegmentID: 3}}}

- operation: connectToResource
  argument:
    resourceAddress: {ipRoutingAddress: "+447700900200"}
    extensions: *extensions
    serviceInteractionIndicatorsTwo: {bothwayThroughConnectionInd: bothwayPathRequired}
    callSegmentID: 2
- {operation: connectToResource, argument: {resourceAddress: {none: true}}}
- operation: establishTemporaryConnection
  argument:
    assistingSSPIPRoutingAddress: "+447700900200"
    correlationID: "12345"
    scfID: "91447700"
    extensions: *extensions
    carrier: *carrier
    serviceInteractionIndicatorsTwo: {bothwayThroughConnectionInd: bothwayPathNotRequired}
    callSegmentID: 2
    naOliInfo: 63
    chargeNumber: *charge
    originalCalledPartyID: "+447700900003"
    callingPartyNumber: "+447700900001"
  shown:
    2:
      assistingSSPIPRoutingAddress: "+447700900200"
      correlationID: "12345"
      scfID: "91447700"
      serviceInteractionIndicatorsTwo: {bothwayThroughConnectionInd: bothwayPathNotRequired}
      na-info: {naCarrierInformation: *naCarrier, naOliInfo: 63, naChargeNumber: "03100252551032"}
- {operation: assistRequestInstructions, argument: {correlationID: "12345", iPSSPCapabilities: "11", extensions: *extensions}}
- {operation: disconnectForwardConnection, argument: {}}
- {operation: disconnectForwardConnectionWithArgument, argument: {callSegmentID: 2, extensions: *extensions}}

- operation: playAnnouncement
  argument:
    informationToSend:
      inbandInfo: {messageID: {elementaryMessageID: 0}, numberOfRepetitions: 127, duration: 32767, interval: 0}
    disconnectFromIPForbidden: false
    requestAnnouncementCompleteNotification: false
    extensions: *extensions
    callSegmentID: 2
    requestAnnouncementStartedNotification: true
- operation: playAnnouncement
  argument: {informationToSend: {inbandInfo: {messageID: {text: {messageContent: Your credit is low, attributes: "0102"}}}}}
- operation: playAnnouncement
  argument: {informationToSend: {inbandInfo: {messageID: {elementaryMessageIDs: [1, 300, 70000]}}}}
- operation: playAnnouncement
  argument:
    informationToSend:
      inbandInfo:
        messageID:
          variableMessage:
            elementaryMessageID: 12
            variableParts: [{integer: 42}, {number: "0123"}, {time: "0749"}, {date: "20261220"}, {price: "00012345"}]
- operation: promptAndCollectUserInformation
  argument:
    collectedInfo:
      collectedDigits:
        minimumNbOfDigits: 4
        maximumNbOfDigits: 16
        endOfReplyDigit: "#"
        cancelDigit: "*"
        startDigit: "*0"
        firstDigitTimeOut: 10
        interDigitTimeOut: 3
        errorTreatment: repeatPrompt
        interruptableAnnInd: false
        voiceInformation: true
        voiceBack: true
    disconnectFromIPForbidden: false
    informationToSend: {tone: {toneID: 7, duration: 0}}
    extensions: *extensions
    callSegmentID: 2
    requestAnnouncementStartedNotification: true
- {operation: specializedResourceReport, argument: {allAnnouncementsComplete: true}}
- {operation: specializedResourceReport, since: 4, argument: {firstAnnouncementStarted: true}}

- operation: initiateCallAttempt
  argument:
    destinationRoutingAddress: ["+447700900002"]
    extensions: *extensions
    legToBeCreated: 3
    newCallSegment: 2
    callingPartyNumber: "+447700900001"
    callReferenceNumber: 0a0b0c0d
    gsmSCFAddress: "+447700900300"
    suppress-T-CSI: true
- {operation: disconnectLeg, argument: {legToBeReleased: 3, releaseCause: 16, extensions: *extensions}}
- {operation: moveLeg, argument: {legIDToMove: 3, extensions: *extensions}}
- {operation: splitLeg, argument: {legToBeSplit: 2, newCallSegment: 5, extensions: *extensions}}
- {operation: entityReleased, argument: {callSegmentFailure: {callSegmentID: 2, cause: 41}}}
- {operation: entityReleased, argument: {bCSM-Failure: {legID: 3, cause: 102}}}
- {operation: playTone, argument: {legOrCallSegment: {callSegmentID: 1}, bursts: *bursts, extensions: *extensions}}

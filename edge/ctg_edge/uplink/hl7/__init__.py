"""HL7 v2.6 over MLLP, modelled on IHE PCD-01 and PCD-04."""

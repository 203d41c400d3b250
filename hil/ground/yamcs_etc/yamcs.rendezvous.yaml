# Yamcs's clock follows the mission's, so that plots and commands are in mission time too.
timeService:
  class: org.yamcs.time.SimulationTimeService

mdb:
  - type: xtce
    args: {file: etc/dictionary.xml}

dataLinks:
  # From the relay of `hil yamcs`, which puts a time and a count after each primary header.
  - name: telemetry
    class: org.yamcs.tctm.TcpTmDataLink
    host: 127.0.0.1
    port: $stream
    stream: tm_realtime
    updateSimulationTime: true
    packetPreprocessorClassName: org.yamcs.tctm.GenericPacketPreprocessor
    packetPreprocessorArgs: {timestampOffset: 6, seqCountOffset: 14}
  # To `hil run --commands`.
  - name: commands
    class: org.yamcs.tctm.UdpTcDataLink
    host: 127.0.0.1
    port: $commands
    stream: tc_realtime

streamConfig:
  tm:
    - {name: tm_realtime, processor: realtime}
  tc:
    - {name: tc_realtime, processor: realtime}
  cmdHist: [cmdhist_realtime]
  event: [events_realtime]
  param: [pp_realtime, sys_param, proc_param]

services:
  - class: org.yamcs.ProcessorCreatorService
    args: {name: realtime, type: realtime}
  - class: org.yamcs.archive.XtceTmRecorder
  - class: org.yamcs.archive.CommandHistoryRecorder
  - class: org.yamcs.archive.EventRecorder
  - class: org.yamcs.archive.ReplayServer
  - class: org.yamcs.parameter.SystemParametersService
  - class: org.yamcs.parameterarchive.ParameterArchive

<!-- Drives to the goal, planning twice a second. When it cannot, it clears the costmaps, waits, and backs off. -->
<root BTCPP_format="4" main_tree_to_execute="Delivery">
  <BehaviorTree ID="Delivery">
    <RecoveryNode number_of_retries="3" name="Deliver">
      <PipelineSequence name="Drive">
        <RateController hz="2">
          <ComputePathToPose goal="{goal}" path="{path}" error_code_id="{plan_error}" error_msg="{plan_said}"/>
        </RateController>
        <FollowPath path="{path}" error_code_id="{drive_error}" error_msg="{drive_said}"/>
      </PipelineSequence>
      <Sequence name="Recover">
        <Fallback>
          <WouldAPlannerRecoveryHelp error_code="{plan_error}"/>
          <WouldAControllerRecoveryHelp error_code="{drive_error}"/>
        </Fallback>
        <RoundRobin wrap_around="true">
          <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
          <Wait wait_duration="5"/>
          <BackUp backup_dist="0.3" backup_speed="0.15"/>
        </RoundRobin>
      </Sequence>
    </RecoveryNode>
  </BehaviorTree>
</root>

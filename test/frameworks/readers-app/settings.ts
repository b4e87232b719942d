export class Settings {
  domain!: string;
}

export class SettingsModule {}
